"""Small problems with a planted answer, disguised by changes of units and origins.

`planted(seed)` draws a `Plain` problem, whose data are of size 1, and a `Disguise`. Solvers see
only the disguised problem. Their claims are checked on the plain one, without adaptal's judge.
"""

from .answers import Pair, Planted, planted
from .disguise import STYLES
from .shapes import KINDS, SHAPES

__all__ = ["KINDS", "SHAPES", "STYLES", "Pair", "Planted", "planted"]
