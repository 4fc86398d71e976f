"""How a stored sweep knows its cases again. Folders hold these, so they must never change."""

import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._studies.checksums import agree, checksum
from .._case import Case

NUMBERS = ("base_mva", "bus", "gen", "branch", "gencost", "dcline", "dclinecost")
CONDUCTANCE = "branch_g"
"""The one field of `extra` that a model uses."""

_PRECISION = 1e-13


def identity(case: Case) -> dict[str, Any]:
    """The `fingerprint` is all that earlier folders have. It is exact, and lacks `CONDUCTANCE`."""
    digest, parts = hashlib.sha256(), []
    for name in NUMBERS:
        value = getattr(case, name)
        if value is not None and np.size(value):
            numbers = np.asarray(value, dtype=float) + 0.0  # Turns −0 into 0.
            digest.update(f"{name}{numbers.shape}".encode() + numbers.astype("<f8").tobytes())
            parts += [[NUMBERS.index(name), *numbers.shape], numbers.ravel()]
    conductance = np.ravel(case.extra.get(CONDUCTANCE, ()))
    if conductance.dtype.kind in "fiu" and conductance.any():
        parts.append(conductance)
    return {
        "fingerprint": digest.hexdigest()[:16],
        "checksum": checksum(np.concatenate(parts), _PRECISION),
    }


def same_case(stored: Mapping[str, Any], wanted: Mapping[str, Any]) -> bool:
    if "checksum" in stored:
        return agree(stored["checksum"], wanted["checksum"])
    return stored["fingerprint"] == wanted["fingerprint"]
