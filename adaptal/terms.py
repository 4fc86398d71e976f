"""Large, structured models from index and data arrays. docs/terms.md is the guide."""

from ._terms.formula import Differentiated, Whole
from ._terms.model import Model

__all__ = ["Differentiated", "Model", "Whole"]
