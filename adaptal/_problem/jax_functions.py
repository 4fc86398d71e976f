"""A problem's functions given in JAX, with derivatives as compiled products."""

from collections.abc import Callable
from functools import partial
from typing import Any

import cloudpickle
import numpy as np

from .._core.matrices import Operator, Vector
from .callbacks import Callback

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ImportError("Problem.from_jax needs JAX: pip install 'adaptal[jax]'") from error


class JaxFunctions:
    """All is compiled at once, so that faults show here and no solve is charged for compiling."""

    def __init__(self, objective: Callback, constraints: Callback | None, n: int) -> None:
        self._given, self.n = (objective, constraints), n
        f = partial(_scalar, objective)
        c = partial(_vector, "constraints", _no_rows if constraints is None else constraints)

        def hessian_times(x: Any, y: Any, weight: Any, v: Any) -> Any:
            return jax.jvp(jax.grad(lambda x: weight * f(x) + y @ c(x)), (x,), (v,))[1]

        with jax.enable_x64(True):
            self.m = jax.eval_shape(c, _doubles(n)).size
            x, y, weight = _doubles(n), _doubles(self.m), _doubles()
            self._values = _compiled(lambda x: jnp.append(c(x), f(x)), x)
            self._gradient = _compiled(jax.grad(f), x)
            self._times = _compiled(lambda x, v: jax.jvp(c, (x,), (v,))[1], x, x)
            self._transpose_times = _compiled(lambda x, v: jax.vjp(c, x)[1](v)[0], x, y)
            self._hessian_times = _compiled(hessian_times, x, y, weight, x)

    def values(self, x: Vector) -> tuple[float, Vector]:
        values = self._values(x)
        return float(values[-1]), values[:-1]

    def derivatives(self, x: Vector) -> tuple[Vector, Operator]:
        x = x.copy()
        products = partial(self._times, x), partial(self._transpose_times, x)
        return self._gradient(x), Operator((self.m, self.n), *products)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Operator:
        product = partial(self._hessian_times, x.copy(), y.copy(), np.float64(weight))
        return Operator((self.n, self.n), product, product)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (cloudpickle.dumps(self._given), self.n)


def _restored(pickled: bytes, n: int) -> JaxFunctions:
    # Otherwise JAX would round the arrays that the functions hold to float32.
    with jax.enable_x64(True):
        objective, constraints = cloudpickle.loads(pickled)
    return JaxFunctions(objective, constraints, n)


def _doubles(*shape: int) -> Any:
    return jax.ShapeDtypeStruct(shape, np.float64)


def _compiled(function: Callback, *arguments: Any) -> Callable[..., Vector]:
    executable = jax.jit(function).lower(*arguments).compile()

    def call(*values: Any) -> Vector:
        with jax.enable_x64(True):
            return np.array(executable(*values))

    return call


def _no_rows(x: Any) -> list[Any]:
    return []


def _scalar(objective: Callback, x: Any) -> Any:
    value = _vector("objective", objective, x)
    if value.size != 1:
        raise ValueError(f"objective returned {value.size} numbers, expected a scalar")
    return value[0]


def _vector(name: str, function: Callback, x: Any) -> Any:
    """What `function` returns, an array or a list of them, flattened in order."""
    try:
        returned = function(x)
    except jax.errors.JAXTypeError as error:
        raise TypeError(
            f"JAX cannot compile {name}: write it with jax.numpy, and with jnp.where for an `if` "
            f"on x. {str(error).splitlines()[0]}"
        ) from error
    if returned is None:
        raise TypeError(f"{name} returned None; is a return statement missing?")
    listed = returned if isinstance(returned, list | tuple) else [returned]
    parts = [jnp.asarray(part).ravel() for part in listed]
    for part in parts:
        if jnp.issubdtype(part.dtype, jnp.inexact) and part.dtype != np.float64:
            raise TypeError(f"{name} returned {part.dtype}, but the solvers need float64")
    return jnp.concatenate([jnp.zeros(0), *parts])
