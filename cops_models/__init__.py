"""The 22 models of COPS 3.0, by E. D. Dolan, J. J. Moré and T. S. Munson (ANL/MCS-TM-273).

Each model is a module with `PARAMETERS` and a function `build` that takes them.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from adaptal.collection_tools import unknown_name

from ._parameters import query, read_parameters

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from adaptal import Problem

    from ._model import Model, Vector

__all__ = ["SETS", "draw", "load", "names"]

_IN_PAPER = (
    *("bearing", "camshape", "catmix", "channel", "elec", "gasoil", "glider", "marine"),
    *("methanol", "minsurf", "pinene", "polygon", "rocket", "steering", "tetra", "torsion"),
    "triangle",
)
_NOT_IN_PAPER = ("chain", "dirichlet", "henon", "lane_emden", "robot")


def names() -> list[str]:
    return sorted(_IN_PAPER + _NOT_IN_PAPER)


def load(name: str, /, **parameters: str) -> "Problem":
    """The model `name`, at its default size unless `parameters` say otherwise."""
    try:
        return _build(name, parameters).problem(name.lower())
    except MemoryError as error:
        sizes = ", ".join(f"{key}={value}" for key, value in parameters.items())
        raise ValueError(f"{name} does not fit in memory with {sizes or 'its defaults'}") from error


def draw(figure: "Figure", x: "Vector", name: str, /, **parameters: str) -> None:
    """Draw the point `x` of the problem that `load` makes of `name` and `parameters`."""
    _build(name, parameters).draw(figure, x)


def _module(name: str) -> ModuleType:
    if name.lower() not in names():
        raise unknown_name("COPS model", name, names())
    return import_module(f".{name.lower()}", __name__)


def _build(name: str, parameters: dict[str, str]) -> "Model":
    module = _module(name)
    return module.build(**read_parameters(name.lower(), module.PARAMETERS, parameters))


def _all() -> list[str]:
    """The 22 models of COPS 3.0 at their default sizes."""
    return [f"cops:{name}" for name in names()]


def _paper() -> list[str]:
    """The 17 COPS models of the steering paper, in its order."""
    return [f"cops:{name}" for name in _IN_PAPER]


def _small() -> list[str]:
    """The COPS models at reduced sizes, for quick runs."""
    return [f"cops:{name}?{query(_module(name).PARAMETERS, 'small')}" for name in names()]


def _large() -> list[str]:
    """The COPS models with about ten times the default number of variables."""
    return [f"cops:{name}?{query(_module(name).PARAMETERS, 'tenfold')}" for name in names()]


SETS = {"cops": _all, "cops-paper": _paper, "cops-small": _small, "cops-large": _large}
