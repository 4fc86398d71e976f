"""Four floats in one vector register, for kernels. numba vectorizes only long loops by itself.

The Python bodies say what the compiled forms do, and serve when numba is switched off.
"""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import lower_builtin, models, register_model, type_callable

from .._core.jit import Function
from .._core.matrices import Vector

Quad: TypeAlias = Vector
Place: TypeAlias = int | np.integer

_REGISTER = ir.VectorType(ir.DoubleType(), 4)


class _QuadType(types.Type):
    pass


_QUAD = _QuadType("quad")
register_model(_QuadType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _REGISTER))


def _compiled_as(
    emit: Callable[..., Any], returns: Any, *takes: Any
) -> Callable[[Function], Function]:
    """`emit` writes the instructions. It gets an array as the address of its data."""

    def typer(first: Any, second: Any, third: Any = None) -> Any:
        return returns(*takes)

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        plain = [
            context.make_array(kind)(context, builder, each).data if kind == _FLOATS else each
            for kind, each in zip(takes, arguments, strict=True)
        ]
        value = emit(builder, *plain)
        return context.get_dummy_value() if returns == types.none else value

    def register(function: Function) -> Function:
        type_callable(function)(lambda context: typer)
        lower_builtin(function, *takes)(lower)
        return function

    return register


def _address(builder: Any, data: Any, start: Any) -> Any:
    return builder.bitcast(builder.gep(data, [start]), _REGISTER.as_pointer())


def _emit_load(builder: Any, data: Any, start: Any) -> Any:
    return builder.load(_address(builder, data, start), align=8)


def _emit_store(builder: Any, data: Any, start: Any, quad: Any) -> Any:
    return builder.store(quad, _address(builder, data, start), align=8)


def _emit_minus(builder: Any, quad: Any, factor: Any, other: Any) -> Any:
    factors = ir.Constant(_REGISTER, None)
    for k in range(4):
        factors = builder.insert_element(factors, builder.fneg(factor), ir.IntType(32)(k))
    kind = ir.FunctionType(_REGISTER, [_REGISTER] * 3)
    fused = get_or_insert_function(builder.module, kind, "llvm.fmuladd.v4f64")
    return builder.call(fused, [factors, other, quad])


_FLOATS = types.float64[::1]


@_compiled_as(_emit_load, _QUAD, _FLOATS, types.int64)
def load(values: Vector, start: Place) -> Quad:
    return values[start : start + 4].copy()


@_compiled_as(_emit_store, types.none, _FLOATS, types.int64, _QUAD)
def store(values: Vector, start: Place, quad: Quad) -> None:
    values[start : start + 4] = quad


@_compiled_as(ir.IRBuilder.extract_element, types.float64, _QUAD, types.int64)
def lane(quad: Quad, k: int) -> float:
    return quad[k]


@_compiled_as(ir.IRBuilder.fmul, _QUAD, _QUAD, _QUAD)
def times(quad: Quad, other: Quad) -> Quad:
    return quad * other


@_compiled_as(_emit_minus, _QUAD, _QUAD, types.float64, _QUAD)
def minus(quad: Quad, factor: float, other: Quad) -> Quad:
    return quad - factor * other
