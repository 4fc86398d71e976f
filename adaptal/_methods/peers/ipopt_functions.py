"""A problem as the five CasADi functions that IPOPT calls."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import casadi
import numpy as np
from casadi import MX, SX, Function, Sparsity

from ..._core.matrices import Sparse, Symmetric, Vector, row_of_entries
from ..._problem.symbolic import CasadiFunctions
from .session import Session

_NAMES = ("nlp_f", "nlp_g", "nlp_grad_f", "nlp_jac_g", "nlp_hess_l")


class _Python(casadi.Callback):
    """`compute` maps the inputs to the nonzeros of the last output.

    An exception cannot cross IPOPT: it is kept, and every later call gives NaN until IPOPT quits.
    """

    def __init__(
        self,
        session: Session,
        inputs: Sequence[Sparsity],
        outputs: Sequence[Sparsity],
        compute: Callable[..., Any],
        name: str,
        on_error: float = np.nan,
    ) -> None:
        super().__init__()
        self._session, self._compute, self._on_error = session, compute, on_error
        self._inputs, self._outputs = inputs, outputs
        self.construct(name, {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_sparsity_in(self, index: int) -> Sparsity:
        return self._inputs[index]

    def get_sparsity_out(self, index: int) -> Sparsity:
        return self._outputs[index]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        value = self._on_error
        if self._session.error is None:
            try:
                # Kernels would be compiled anew for the read-only views.
                value = self._compute(*(np.frombuffer(view or b"").copy() for view in arguments))
            except BaseException as error:
                self._session.error = error
        if results[-1]:
            np.frombuffer(results[-1])[:] = value
        return 0


class IpoptFunctions:
    """SX graphs are split into one for each of IPOPT's requests, and run without Python.

    All else is called through `Session`. That includes MX graphs: they are large and cannot be
    pruned, so one evaluation for both f and c, or ∇f and J, is the faster way.
    """

    def __init__(self, session: Session, x: Vector) -> None:
        self._session = session
        self._n, self._m = x.size, session.gate.cl.size
        self.outgrown_at: Vector | None = None
        """Where a matrix showed a nonzero outside the pattern that IPOPT was given."""
        functions = session.gate.functions
        graphs = (
            functions.graphs if isinstance(functions, CasadiFunctions) and not functions.p else ()
        )
        self._native = bool(graphs) and all(graph.is_a("SXFunction") for graph in graphs[:2])
        self._functions = self._split(*graphs) if self._native else self._called_back(x)
        self._evaluated_before = session.gate.evaluation_time

    def _split(self, values: Function, derivatives: Function, hessian: Function) -> list[Function]:
        sign = self._session.gate.sign
        x, p = SX.sym("x", self._n), SX.sym("p", 0)
        (f, c), (gradient, transposed) = values(x), derivatives(x)
        # CasADi's signatures put f before ∇f and c before J, but IPOPT does not read them.
        outputs = [sign * f], [c], [SX(1, 1), sign * gradient], [SX(self._m, 1), transposed.T]
        first = [Function(name, [x, p], out) for name, out in zip(_NAMES, outputs, strict=False)]
        x, p, weight, y = (MX.sym("in", size) for size in (self._n, 0, 1, self._m))
        return [*first, Function(_NAMES[4], [x, p, weight, y], [hessian(x, y, sign * weight)])]

    def _called_back(self, x: Vector) -> list[Function]:
        session, n, m = self._session, self._n, self._m
        jacobian, hessian = self._patterns(x)
        rows = row_of_entries(jacobian)
        by_column = np.argsort(jacobian.indices, kind="stable")
        pointers = np.searchsorted(jacobian.indices[by_column], np.arange(n + 1))
        jacobian_pattern = Sparsity(m, n, pointers.tolist(), rows[by_column].tolist())
        hessian_pattern = Sparsity(n, n, hessian.indptr.tolist(), hessian.indices.tolist())

        def entries(matrix: Any, known: Any, x: Vector, order: Any) -> Any:
            if matrix.indices is known.indices:
                return matrix.data[order]
            if self.outgrown_at is None:
                self.outgrown_at = x
            return np.nan

        def jacobian_entries(x: Vector, _: Vector) -> Any:
            return entries(session.derivatives(x)[1], jacobian, x, by_column)

        def hessian_entries(x: Vector, _: Vector, weight: Vector, y: Vector) -> Any:
            return entries(session.hessian(x, y, float(weight[0])), hessian, x, slice(None))

        column, unread = Sparsity.dense, Sparsity
        first = [column(n), column(0)]
        parts: list[tuple[Any, Any, Callable[..., Any]]] = [
            (first, [column(1)], lambda x, _: session.values(x)[0]),
            (first, [column(m)], lambda x, _: session.values(x)[1]),
            (first, [unread(1, 1), column(n)], lambda x, _: session.derivatives(x)[0]),
            (first, [unread(m, 1), jacobian_pattern], jacobian_entries),
            ([*first, column(1), column(m)], [hessian_pattern], hessian_entries),
        ]
        return [_Python(session, *part, name) for part, name in zip(parts, _NAMES, strict=True)]

    def _patterns(self, x: Vector) -> tuple[Sparse, Symmetric]:
        """The matrices close to x, where no entry is 0 by chance. Their time is set-up time."""
        session, gate, random = self._session, self._session.gate, np.random.default_rng(0)
        spent, reach = gate.evaluation_time, 1e-3 * np.maximum(1, np.abs(x))
        x = np.clip(x, gate.xl, gate.xu)
        near = random.uniform(np.maximum(x - reach, gate.xl), np.minimum(x + reach, gate.xu))
        y = random.uniform(1, 2, self._m)
        matrices = session.derivatives(near)[1], session.hessian(near, y, 1.0)
        gate.evaluation_time = spent
        return matrices

    def solver(self, settings: Mapping[str, Any]) -> Function:
        """IPOPT on these functions, which must outlive it."""
        x, p = MX.sym("x", self._n), MX.sym("p", 0)
        # CasADi drops a constant 0, as the objective of a feasibility problem is.
        f, c = (casadi.densify(function(x, p)) for function in self._functions[:2])
        own: dict[str, Any] = {"cache": dict(zip(_NAMES, self._functions, strict=True))}
        if self._session.run.observed:
            own["iteration_callback"] = self._reporter = self._iteration_callback()
        return casadi.nlpsol(
            "ipopt", "ipopt", {"x": x, "p": p, "f": f, "g": c}, {**settings, **own}
        )

    def _iteration_callback(self) -> Function:
        session = self._session

        def report(x: Vector, f: Vector, c: Vector, z: Vector, y: Vector, _: Vector) -> bool:
            stop = session.report(x, y) is not None
            session.run.iterations += 1
            return stop

        inputs = [Sparsity.dense(size) for size in (self._n, 1, self._m, self._n, self._m, 0)]
        return _Python(session, inputs, [Sparsity.dense(1)], report, "report", on_error=1.0)

    def charge(self, stats: Mapping[str, Any]) -> float:
        """Add the evaluations that did not pass through Python to the gate's account.

        For the others, returns the seconds that the way through Python added, which is our doing.
        """
        gate, spent = self._session.gate, sum(stats[f"t_wall_{name}"] for name in _NAMES)
        if self._native:
            f, c, gradient, jacobian, hessian = (stats[f"n_call_{name}"] for name in _NAMES)
            gate.nfev += max(f, c)
            gate.njev += max(gradient, jacobian)
            gate.nhev += hessian
            gate.evaluation_time += spent
        return max(spent - (gate.evaluation_time - self._evaluated_before), 0.0)
