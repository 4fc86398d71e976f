"""A problem from the cache, else converted, else left to S2MPJ's own functions."""

import logging
from typing import Any

import numpy as np

from . import cache
from .arguments import Arguments, label
from .cache import Model
from .conversion import convert
from .fallback import InterpretedFunctions
from .source import instantiate
from .structure import Structure, read_structure
from .tracing import NotConvertible
from .verification import check_values, trial_points

_log = logging.getLogger("adaptal.cutest")


def load_model(name: str, arguments: Arguments) -> Model:
    model = cache.read(name, arguments) or _build(name, arguments)
    if model.miscoded:
        message = "%s: S2MPJ's derivatives of %s are wrong; exact ones are used"
        _log.info(message, label(name, arguments), ", ".join(model.miscoded))
    return model


def _build(name: str, arguments: Arguments) -> Model:
    source = instantiate(name, arguments)
    structure = read_structure(source)
    box = structure.box
    crossed = (box.xl > box.xu).any() or (box.cl > box.cu).any()
    if crossed or not (box.x0.size and np.isfinite(box.x0).all()):
        fault = "crossed bounds" if crossed else "no starting point"
        raise ValueError(f"S2MPJ builds {label(name, arguments)} with {fault}")
    try:
        functions, miscoded = convert(source, structure)
    except NotConvertible as reason:
        message = "%s runs on S2MPJ's own, slower, functions: %s"
        _log.warning(message, label(name, arguments), reason)
        return Model(_fall_back(name, arguments, source, structure), box, [])
    model = Model(functions, box, miscoded)
    cache.write(name, arguments, model)
    return model


def _fall_back(
    name: str, arguments: Arguments, source: Any, structure: Structure
) -> InterpretedFunctions:
    functions = InterpretedFunctions(name, arguments, source, structure)
    # It shares its assembly with the conversion, so it cannot be trusted unchecked either.
    points = trial_points(structure.box)
    try:
        with np.errstate(all="ignore"):
            check_values(source, functions, points)
    except NotConvertible as error:
        raise RuntimeError(f"{label(name, arguments)} is misread: {error}") from error
    return functions
