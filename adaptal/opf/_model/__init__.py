"""From a case to a checked per-unit network, to a formulation, to a problem, and back."""

from .elastic import ElasticModel
from .goals import Goal
from .limits import Limit
from .model import FORMS, OpfModel, build

__all__ = ["FORMS", "ElasticModel", "Goal", "Limit", "OpfModel", "build"]
