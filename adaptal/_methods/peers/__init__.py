"""Other people's solvers, run and judged like our own methods."""

from .presets import PRESETS

__all__ = ["PRESETS"]
