"""Marine population dynamics: growth and mortality rates from the abundance of eight stages.

Fit g ≥ 0 and m ≥ 0 in y_j′ = g_{j−1} y_{j−1} − (m_j + g_j) y_j, where g₀ = g₈ = 0, by least
squares; y(0) is unknown too. Collocation at the midpoint of each of `nh` intervals discretizes it
(COPS 2.0 had two points). The measurements and the start (g = m = 0, y from the measurements) are
those of COPS 3.0, as COPSBenchmark.jl gives them.
"""

from collections.abc import Sequence

from ._fitting import Experiment, fit
from ._model import Expression, Model
from ._parameters import Size

PARAMETERS = {"nh": Size(default=100, least=1, small=25, tenfold=1000)}

STAGES = 8
EXPERIMENT = Experiment(
    quantity="abundance",
    species=[f"stage {j + 1}" for j in range(STAGES)],
    table=(
        (0.0, 20000, 17000, 10000, 15000, 12000, 9000, 7000, 3000),
        (0.5, 12445, 15411, 13040, 13338, 13484, 8426, 6615, 4022),
        (1.0, 7705, 13074, 14623, 11976, 12453, 9272, 6891, 5020),
        (1.5, 4664, 8579, 12434, 12603, 11738, 9710, 6821, 5722),
        (2.0, 2977, 7053, 11219, 11340, 13665, 8534, 6242, 5695),
        (2.5, 1769, 5054, 10065, 11232, 12112, 9600, 6647, 7034),
        (3.0, 943, 3907, 9473, 10334, 11115, 8826, 6842, 7348),
        (3.5, 581, 2624, 7421, 10297, 12427, 8747, 7199, 7684),
        (4.0, 355, 1744, 5369, 7748, 10057, 8698, 6542, 7410),
        (4.5, 223, 1272, 4713, 6869, 9564, 8766, 6810, 6961),
        (5.0, 137, 821, 3451, 6050, 8671, 8291, 6827, 7525),
        (5.5, 87, 577, 2649, 5454, 8430, 7411, 6423, 8388),
        (6.0, 49, 337, 2058, 4115, 7435, 7627, 6268, 7189),
        (6.5, 32, 228, 1440, 3790, 6474, 6658, 5859, 7467),
        (7.0, 17, 168, 1178, 3087, 6524, 5880, 5562, 7144),
        (7.5, 11, 99, 919, 2596, 5360, 5762, 4480, 7256),
        (8.0, 7, 65, 647, 1873, 4556, 5058, 4944, 7538),
        (8.5, 4, 44, 509, 1571, 4009, 4527, 4233, 6649),
        (9.0, 2, 27, 345, 1227, 3677, 4229, 3805, 6378),
        (9.5, 1, 20, 231, 934, 3197, 3695, 3159, 6454),
        (10.0, 1, 12, 198, 707, 2562, 3163, 3232, 5566),
    ),
)


def build(nh: int) -> Model:
    return fit(_rate, EXPERIMENT, intervals=nh, points=1, theta_start=[0.0] * (2 * STAGES - 1))


def _rate(y: Sequence[Expression], theta: Sequence[Expression]) -> list[Expression]:
    growth, mortality = theta[: STAGES - 1], theta[STAGES - 1 :]
    maturing = [0, *(growth[j] * y[j] for j in range(STAGES - 1)), 0]
    return [maturing[j] - maturing[j + 1] - mortality[j] * y[j] for j in range(STAGES)]
