"""A problem from the cache, else converted, else left to S2MPJ's own functions."""

import logging

import numpy as np

from adaptal import Problem

from . import cache
from .arguments import Arguments, label
from .conversion import convert
from .fallback import Interpreted
from .source import instantiate
from .structure import read_structure
from .tracing import NotConvertible

_log = logging.getLogger("adaptal.cutest")


def load_problem(name: str, arguments: Arguments) -> Problem:
    problem, miscoded = cache.read(name, arguments) or _build(name, arguments)
    if miscoded:
        message = "%s: S2MPJ's derivatives of %s are wrong; exact ones are used"
        _log.info(message, label(name, arguments), ", ".join(miscoded))
    return problem


def _build(name: str, arguments: Arguments) -> cache.Entry:
    source = instantiate(name, arguments)
    structure = read_structure(source)
    box = structure.box
    crossed = (box.xl > box.xu).any() or (box.cl > box.cu).any()
    if crossed or not (box.x0.size and np.isfinite(box.x0).all()):
        fault = "crossed bounds" if crossed else "no starting point"
        raise ValueError(f"S2MPJ builds {label(name, arguments)} with {fault}")
    try:
        entry = convert(source, structure, name)
    except NotConvertible as reason:
        message = "%s runs on S2MPJ's own, slower, functions: %s"
        _log.warning(message, label(name, arguments), reason)
        return Interpreted(name, arguments).problem(), []
    cache.write(name, arguments, entry)
    return entry
