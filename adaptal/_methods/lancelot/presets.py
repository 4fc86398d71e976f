"""The three settings that the steering paper tests."""

from ..method import Method
from .options import LancelotOptions
from .solver import solve_by_lancelot


def _preset(name: str, description: str, options: LancelotOptions) -> Method:
    return Method(name, description, solve_by_lancelot, options, tol=1e-5, max_iter=10_000)


PRESETS = (
    _preset("lancelot", "classical AL, after LANCELOT", LancelotOptions(steering=False)),
    _preset("lancelot-steering", "lancelot, with steering", LancelotOptions()),
    _preset(
        "lancelot-steering-safe",
        "lancelot-steering, without steering once μ ≤ 1e-4",
        LancelotOptions(steering_floor=1e-4),
    ),
)
