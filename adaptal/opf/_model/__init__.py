"""From a case to a checked per-unit network, to a formulation, to a problem, and back."""

from .elastic import Elastic
from .goals import Goal
from .limits import Limit
from .model import FORMS, OpfModel, build

__all__ = ["FORMS", "Elastic", "Goal", "Limit", "OpfModel", "build"]
