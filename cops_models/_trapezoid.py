"""The trapezoidal rule for optimal control problems whose final time is free."""

from collections.abc import Callable, Sequence

import casadi
import numpy as np

from ._model import Expression, Formula, Index, Model, Whole


def trapezoidal_rule(
    model: Model,
    rate: Callable[..., Sequence[Expression]],
    states: Sequence[Index],
    controls: Sequence[Index],
    *,
    time: Index,
    step: Formula,
) -> None:
    """Require y_{i+1} − y_i = h (f_i + f_{i+1}) / 2, where f = rate(*states, *controls).

    Every state and control has a variable at each node, and h = step(time).
    """

    def defect(left: Expression, right: Expression, time: Expression) -> Expression:
        f_left, f_right = (casadi.vertcat(*rate(*node.elements())) for node in (left, right))
        return (right - left)[: len(states)] - step(time) / 2 * (f_left + f_right)

    nodes = np.column_stack([*states, *controls])
    model.equate(defect, Whole(nodes[:-1]), Whole(nodes[1:]), time)
