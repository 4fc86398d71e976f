"""Methanol to hydrocarbons: five reaction coefficients from measured concentrations.

Fit θ ≥ 0 by least squares in the following, where d = (θ₂ + θ₅) y₁ + y₂:

    y₁′ = −(2 θ₂ − θ₁ y₂ / d + θ₃ + θ₄) y₁
    y₂′ = θ₁ y₁ (θ₂ y₁ − y₂) / d + θ₃ y₁
    y₃′ = θ₁ y₁ (y₂ + θ₅ y₁) / d + θ₄ y₁

Collocation at three points on each of `nh` intervals discretizes it. The measurements and the
start (θ = 1, y = 0.001) are those of COPS 3.0, as COPSBenchmark.jl gives them.
There are worse local minima, such as 0.01727; from this start, rounding decides which is found.
"""

from collections.abc import Sequence

from ._fitting import Experiment, fit
from ._model import Expression, Model
from ._parameters import Size

PARAMETERS = {"nh": Size(default=100, least=1, small=50, tenfold=1000)}

EXPERIMENT = Experiment(
    quantity="concentration",
    species=("methanol y₁", "y₂", "y₃"),
    initial=(1.0, 0.0, 0.0),
    table=(
        (0.000, 1.0000, 0.0000, 0.0000),
        (0.050, 0.7085, 0.1621, 0.0811),
        (0.065, 0.5971, 0.1855, 0.0965),
        (0.080, 0.5537, 0.1989, 0.1198),
        (0.123, 0.3684, 0.2845, 0.1535),
        (0.233, 0.1712, 0.3491, 0.2097),
        (0.273, 0.1198, 0.3098, 0.2628),
        (0.354, 0.0747, 0.3576, 0.2467),
        (0.397, 0.0529, 0.3347, 0.2884),
        (0.418, 0.0415, 0.3388, 0.2757),
        (0.502, 0.0261, 0.3557, 0.3167),
        (0.553, 0.0208, 0.3483, 0.2954),
        (0.681, 0.0085, 0.3836, 0.2950),
        (0.750, 0.0053, 0.3611, 0.2937),
        (0.916, 0.0019, 0.3609, 0.2831),
        (0.937, 0.0018, 0.3485, 0.2846),
        (1.122, 0.0006, 0.3698, 0.2899),
    ),
)


def build(nh: int) -> Model:
    return fit(_rate, EXPERIMENT, intervals=nh, points=3, theta_start=[1.0] * 5, y_start=0.001)


def _rate(y: Sequence[Expression], theta: Sequence[Expression]) -> list[Expression]:
    (y1, y2, _), (theta1, theta2, theta3, theta4, theta5) = y, theta
    d = (theta2 + theta5) * y1 + y2
    return [
        -(2 * theta2 - theta1 * y2 / d + theta3 + theta4) * y1,
        theta1 * y1 * (theta2 * y1 - y2) / d + theta3 * y1,
        theta1 * y1 * (y2 + theta5 * y1) / d + theta4 * y1,
    ]
