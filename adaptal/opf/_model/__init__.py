"""From a case to a checked per-unit network, to a formulation, to a problem, and back."""

from .faults import CaseWarning
from .limits import Limit
from .model import FORMS, OpfModel, build

__all__ = ["FORMS", "CaseWarning", "Limit", "OpfModel", "build"]
