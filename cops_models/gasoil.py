"""Catalytic cracking of gas oil: three reaction coefficients from measured concentrations.

Fit θ ≥ 0 in y₁′ = −(θ₁ + θ₃) y₁², y₂′ = θ₁ y₁² − θ₂ y₂ by least squares, with collocation at four
points on each of `nh` intervals. The measurements and the start (θ = 0, y from the measurements)
are those of COPS 3.0, as COPSBenchmark.jl gives them.
"""

from collections.abc import Sequence

from ._fitting import Experiment, fit
from ._model import Expression, Model
from ._parameters import Size

PARAMETERS = {"nh": Size(default=100, least=1, small=20, tenfold=1000)}

EXPERIMENT = Experiment(
    quantity="concentration",
    species=("gas oil y₁", "gas y₂"),
    initial=(1.0, 0.0),
    table=(
        (0.000, 1.0000, 0.0000),
        (0.025, 0.8105, 0.2000),
        (0.050, 0.6208, 0.2886),
        (0.075, 0.5258, 0.3010),
        (0.100, 0.4345, 0.3215),
        (0.125, 0.3903, 0.3123),
        (0.150, 0.3342, 0.2716),
        (0.175, 0.3034, 0.2551),
        (0.200, 0.2735, 0.2258),
        (0.225, 0.2405, 0.1959),
        (0.250, 0.2283, 0.1789),
        (0.300, 0.2071, 0.1457),
        (0.350, 0.1669, 0.1198),
        (0.400, 0.1530, 0.0909),
        (0.450, 0.1339, 0.0719),
        (0.500, 0.1265, 0.0561),
        (0.550, 0.1200, 0.0460),
        (0.650, 0.0990, 0.0280),
        (0.750, 0.0870, 0.0190),
        (0.850, 0.0770, 0.0140),
        (0.950, 0.0690, 0.0100),
    ),
)


def build(nh: int) -> Model:
    return fit(_rate, EXPERIMENT, intervals=nh, points=4, theta_start=[0.0] * 3)


def _rate(y: Sequence[Expression], theta: Sequence[Expression]) -> list[Expression]:
    (y1, y2), (theta1, theta2, theta3) = y, theta
    return [-(theta1 + theta3) * y1**2, theta1 * y1**2 - theta2 * y2]
