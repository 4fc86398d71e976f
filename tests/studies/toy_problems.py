import numpy as np

import adaptal


def nearest_point(name="problem", *, target=2.0, x0=(0.0, 0.0), on_call=lambda: None):
    """The point of x₁ + x₂ = 1 that is nearest (target, target): x = (½, ½), y = 2·target − 1."""
    return adaptal.Problem(
        lambda x: np.sum((x - target) ** 2),
        x0,
        gradient=lambda x: (on_call(), 2 * (x - target))[1],
        constraints=lambda x: [x.sum()],
        jacobian=lambda x: np.ones((1, 2)),
        hessian=lambda x, y, weight: 2 * weight * np.eye(2),
        cl=1,
        cu=1,
        name=name,
    )
