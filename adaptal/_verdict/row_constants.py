"""The constants within rows, such as K in x·y − K = 0, which are part of their right-hand sides."""

from contextlib import suppress

import numpy as np

from .._core.jit import kernel
from .._core.matrices import Mask, Vector, absolute_times, scaled_row_norms, times
from .._forms.gate import Gate
from .._forms.model import Point
from .scaled_residuals import ROUNDING

# A violation is in doubt if it is below this share of its row's scale, but above that of its terms.
_DOUBTFUL = 1e-4
# The rows are evaluated at this share of x, as many are not defined at 0 itself.
_SHRUNK = 1e-30


def row_constants(gate: Gate, point: Point, scales: Vector) -> Vector:
    """Those of the rows whose violations are in doubt, and 0 for the others.

    Such a row may be the balance of a trace. Or all its terms may be on their way to 0.
    """
    rows = scaled_row_norms(point.jacobian, scales), absolute_times(point.jacobian, point.x)
    in_doubt = _violations_in_doubt(point.c, gate.cl, gate.cu, *rows)
    if in_doubt.any():
        with suppress(Exception):  # No method need ever go there.
            shrunk = gate.evaluate(_SHRUNK * point.x)
            # Bounds may keep the terms from 0. If the row is linear in them, they can be taken out.
            without_terms = shrunk.c - times(point.jacobian, shrunk.x)
            least = np.where(abs(without_terms) < abs(shrunk.c), without_terms, shrunk.c)
            return np.where(in_doubt, least, 0.0)
    return np.zeros(point.c.size)


@kernel
def _violations_in_doubt(c: Vector, cl: Vector, cu: Vector, scales: Vector, terms: Vector) -> Mask:
    in_doubt = np.empty(c.size, np.bool_)
    for j in range(c.size):
        nearest = min(max(c[j], cl[j]), cu[j])
        violation = abs(c[j] - nearest)
        least = max(_DOUBTFUL * (terms[j] + abs(nearest)), ROUNDING * scales[j])
        in_doubt[j] = least < violation < _DOUBTFUL * scales[j]
    return in_doubt
