"""A problem's functions given in JAX, with derivatives as compiled matrices or products."""

from collections.abc import Callable
from functools import partial
from typing import Any, Self

import cloudpickle
import numpy as np

from .._core.matrices import Hessian, Jacobian, Operator, Sparse, Symmetric, Vector
from .callbacks import Callback
from .sparsity import sparsity_of

try:
    import jax
    import jax.numpy as jnp
except ModuleNotFoundError as error:
    raise ImportError("Problem.from_jax needs JAX: pip install 'adaptal[jax]'") from error


class JaxFunctions:
    """All is compiled at once, so that faults show here and no solve is charged for compiling."""

    def __init__(
        self,
        objective: Callback,
        constraints: Callback | None,
        x0: Vector,
        matrices: bool | None,
        patterns: tuple[Any, Any],
        *p: Vector,
    ) -> None:
        from .jax_matrices import matrix_of

        self._given, self._p, self.n = (objective, constraints, x0, matrices, patterns), p, x0.size
        f = partial(_scalar, objective)
        c = partial(_vector, "constraints", _no_rows if constraints is None else constraints)

        def lagrangian(x: Any, y: Any, weight: Any, *p: Any) -> Any:
            return weight * f(x, *p) + y @ c(x, *p)

        def times(function: Callback, v: Any, x: Any, *rest: Any) -> Any:
            return jax.jvp(lambda x: function(x, *rest), (x,), (v,))[1]

        def transpose_times(v: Any, x: Any, *p: Any) -> Any:
            return jax.vjp(lambda x: c(x, *p), x)[1](v)[0]

        with jax.enable_x64(True):
            n, self.m = x0.size, jax.eval_shape(c, x0, *p).size
            at, y = (x0, *p), 1 + np.arange(self.m) / max(self.m, 1)
            weighted = (x0, y, np.float64(1), *p)
            self._values = _compiled(lambda *at: jnp.append(c(*at), f(*at)), *at)
            rows = sparsity_of("jacobian_sparsity", patterns[0], (self.m, n))
            bends = sparsity_of("hessian_sparsity", patterns[1], (n, n), symmetric=True)
            first = None if matrices is False else matrix_of(c, at, rows, bool(matrices))
            second = first and matrix_of(lagrangian, weighted, bends, bool(matrices))
            self._patterns = first and second and (first.pattern, second.pattern)
            if first and second:
                both = _compiled(lambda *at: jnp.append(jax.grad(f)(*at), first.entries(*at)), *at)
                self._first, self._second = both, _compiled(second.entries, *weighted)
            else:
                self._first = _compiled(jax.grad(f), *at)
                self._times = _compiled(partial(times, c), x0, *at)
                self._transpose_times = _compiled(transpose_times, y, *at)
                self._second = _compiled(partial(times, jax.grad(lagrangian)), x0, *weighted)

    def at(self, p: Vector) -> Self:
        other = object.__new__(type(self))
        vars(other).update(vars(self), _p=(p,))
        return other

    def values(self, x: Vector) -> tuple[float, Vector]:
        values = self._values(x, *self._p)
        return float(values[-1]), values[:-1]

    def derivatives(self, x: Vector) -> tuple[Vector, Jacobian]:
        first, n, at = self._first(x, *self._p), self.n, (x.copy(), *self._p)
        if self._patterns:
            return first[:n], Sparse(*self._patterns[0], first[n:], n)
        products = lambda v: self._times(v, *at), lambda v: self._transpose_times(v, *at)
        return first, Operator((self.m, n), *products)

    def hessian(self, x: Vector, y: Vector, weight: float) -> Hessian:
        at = x.copy(), y.copy(), np.float64(weight), *self._p
        if self._patterns:
            return Symmetric(*self._patterns[1], self._second(*at))
        return Operator((self.n, self.n), *[lambda v: self._second(v, *at)] * 2)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (cloudpickle.dumps((*self._given, *self._p)),)


def _restored(pickled: bytes) -> JaxFunctions:
    # Otherwise JAX would round the arrays that the functions hold to float32.
    with jax.enable_x64(True):
        given = cloudpickle.loads(pickled)
    return JaxFunctions(*given)


def _compiled(function: Callback, *arguments: Any) -> Callable[..., Vector]:
    executable = jax.jit(function).lower(*arguments).compile()

    def call(*values: Any) -> Vector:
        with jax.enable_x64(True):
            return np.array(executable(*values))

    return call


def _no_rows(*_: Any) -> list[Any]:
    return []


def _scalar(objective: Callback, *at: Any) -> Any:
    value = _vector("objective", objective, *at)
    if value.size != 1:
        raise ValueError(f"objective returned {value.size} numbers, expected a scalar")
    return value[0]


def _vector(name: str, function: Callback, *at: Any) -> Any:
    """What `function` returns, an array or a list of them, flattened in order."""
    try:
        returned = function(*at)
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
