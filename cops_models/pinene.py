"""Isomerization of α-pinene: five reaction coefficients from measured concentrations.

Fit θ ≥ 0 by least squares in the first-order reactions y₁ → y₂ (θ₁), y₁ → y₃ (θ₂), y₃ → y₄ (θ₃),
y₃ → y₅ (θ₄) and y₅ → y₃ (θ₅), with collocation at three points on each of `nh` intervals. The
measurements and the start (θ = 0, y from the measurements) are those of COPS 3.0, as
COPSBenchmark.jl gives them. The best θ is below 1e-3; a solver that strays far above it may end
on a plateau at 104.13, where θ₄ and θ₅ grow without bound.
"""

from collections.abc import Sequence

from ._fitting import Experiment, fit
from ._model import Expression, Model
from ._parameters import Size

PARAMETERS = {"nh": Size(default=100, least=1, small=50, tenfold=1000)}

EXPERIMENT = Experiment(
    quantity="concentration",
    species=("α-pinene y₁", "y₂", "y₃", "y₄", "y₅"),
    initial=(100.0, 0.0, 0.0, 0.0, 0.0),
    table=(
        (1230, 88.35, 7.30, 2.30, 0.40, 1.75),
        (3060, 76.40, 15.60, 4.50, 0.70, 2.80),
        (4920, 65.10, 23.10, 5.30, 1.10, 5.80),
        (7800, 50.40, 32.90, 6.00, 1.50, 9.30),
        (10680, 37.50, 42.70, 6.00, 1.90, 12.00),
        (15030, 25.90, 49.10, 5.90, 2.20, 17.00),
        (22620, 14.00, 57.40, 5.10, 2.60, 21.00),
        (36420, 4.50, 63.10, 3.80, 2.90, 25.70),
    ),
)


def build(nh: int) -> Model:
    return fit(_rate, EXPERIMENT, intervals=nh, points=3, theta_start=[0.0] * 5)


def _rate(y: Sequence[Expression], theta: Sequence[Expression]) -> list[Expression]:
    (y1, _, y3, _, y5), (theta1, theta2, theta3, theta4, theta5) = y, theta
    return [
        -(theta1 + theta2) * y1,
        theta1 * y1,
        theta2 * y1 - (theta3 + theta4) * y3 + theta5 * y5,
        theta3 * y3,
        theta4 * y3 - theta5 * y5,
    ]
