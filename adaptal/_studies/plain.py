"""Values as strict JSON holds them."""

import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np


def plain(value: Any, *, spell_non_finite: bool = False) -> Any:
    """Built-in types only. An enum becomes its name; inf and NaN become None, or their spelling."""
    if isinstance(value, Enum):
        return value.name
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(k): plain(v, spell_non_finite=spell_non_finite) for k, v in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, spell_non_finite=spell_non_finite) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return str(value) if spell_non_finite else None
    return value
