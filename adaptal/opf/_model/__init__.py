"""From a case to a checked per-unit network, to a formulation, to a problem, and back."""

from .limits import Limit
from .model import FORMS, OpfModel, build

__all__ = ["FORMS", "Limit", "OpfModel", "build"]
