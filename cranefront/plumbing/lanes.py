"""Eight numbers in one processor register, for compiled code.

Numba vectorises long loops only, and the search's hottest ones are eight long. An array of shape
[rows, LANES] holds one such value in each row: `uint16` counts, or `float32` reals. The Python
bodies say what each function does, and the instructions below them do it.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

LANES = 8
FULL = 2**16 - 1  # where counts stop rising

Lanes = Any  # one row's numbers
Rows = Any  # an array of shape [rows, LANES]
Function = TypeVar("Function", bound=Callable[..., Any])


class _Register(types.Type):
    def __init__(self, element: Any) -> None:
        self.vector = ir.VectorType(element, LANES)
        super().__init__(f"Lanes({element})")


@register_model(_Register)
class _RegisterModel(models.PrimitiveModel):
    def __init__(self, manager: Any, register: _Register) -> None:
        super().__init__(manager, register, register.vector)


_COUNTS, _REALS = _Register(ir.IntType(16)), _Register(ir.FloatType())
_OF_DTYPE = {types.uint16: _COUNTS, types.float32: _REALS}


def _compiled_as(
    result_type: Callable[..., Any], emit: Callable[..., Any]
) -> Callable[[Function], Function]:
    """`result_type` takes the arguments' types, and `emit` a builder and their values."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = list(arguments)
        if isinstance(rows := signature.args[0], types.Array):  # (rows, row) become an address
            data = context.make_array(rows)(context, builder, values[0]).data
            start = builder.bitcast(data, _OF_DTYPE[rows.dtype].vector.as_pointer())
            row = context.cast(builder, values[1], signature.args[1], types.intp)
            values[:2] = [builder.gep(start, [row])]
        result = emit(builder, *values)
        return context.get_dummy_value() if signature.return_type == types.none else result

    def register(function: Function) -> Function:
        type_callable(function)(lambda _: result_type)
        lower_builtin(function, types.VarArg(types.Any))(lower)
        return function

    return register


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    signature = ir.FunctionType(result, [value.type for value in values])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)


def _on_counts(name: str) -> Callable[[Function], Function]:
    return _compiled_as(
        lambda a, b: _COUNTS if a == b == _COUNTS else None,
        lambda builder, a, b: _call(builder, f"llvm.{name}.v{LANES}i16", a.type, a, b),
    )


def _spread(builder: Any, number: Any) -> Any:
    empty, first = ir.Constant(ir.VectorType(number.type, LANES), None), ir.IntType(32)(0)
    one = builder.insert_element(empty, number, first)
    return builder.shuffle_vector(one, empty, ir.Constant(ir.VectorType(first.type, LANES), None))


def _all_below(builder: Any, a: Any, b: Any) -> Any:
    failed = builder.bitcast(builder.fcmp_ordered(">=", a, b), ir.IntType(LANES))
    return builder.icmp_unsigned("==", failed, failed.type(0))


@_compiled_as(
    lambda rows, row: _OF_DTYPE[rows.dtype] if rows.layout == "C" else None,
    lambda builder, address: builder.load(address, align=2),
)
def load(rows: Rows, row: int) -> Lanes:
    return rows[row].copy()


@_compiled_as(
    lambda rows, row, value: types.none if value == _OF_DTYPE[rows.dtype] else None,
    lambda builder, address, value: builder.store(value, address, align=2),
)
def store(rows: Rows, row: int, value: Lanes) -> None:
    rows[row] = value


@_compiled_as(lambda count: _COUNTS if count == types.uint16 else None, _spread)
def repeated(count: int) -> Lanes:
    return np.full(LANES, count, np.uint16)


@_compiled_as(
    lambda counts: types.uint16 if counts == _COUNTS else None,
    lambda builder, counts: builder.extract_element(counts, ir.IntType(32)(0)),
)
def first_count(counts: Lanes) -> int:
    return int(counts[0])


@_on_counts("uadd.sat")
def plus(a: Lanes, b: Lanes) -> Lanes:
    """Of counts, stopping at FULL."""
    return a + np.minimum(b, FULL - a)


@_on_counts("umin")
def lower(a: Lanes, b: Lanes) -> Lanes:
    return np.minimum(a, b)


@_on_counts("umax")
def higher(a: Lanes, b: Lanes) -> Lanes:
    return np.maximum(a, b)


@_compiled_as(
    lambda total, counts, units: _REALS,
    lambda builder, total, counts, units: builder.fadd(
        total, builder.fmul(builder.uitofp(counts, total.type), units)
    ),
)
def add_counts(total: Lanes, counts: Lanes, units: Lanes) -> Lanes:
    return total + counts * units


@_compiled_as(
    lambda total, reals, factor: _REALS if factor == types.float64 else None,
    lambda builder, total, reals, factor: builder.fadd(
        total, builder.fmul(reals, _spread(builder, builder.fptrunc(factor, ir.FloatType())))
    ),
)
def add_scaled(total: Lanes, reals: Lanes, factor: float) -> Lanes:
    return total + reals * np.float32(factor)


@_compiled_as(lambda a, b: types.boolean, _all_below)
def all_below(a: Lanes, b: Lanes) -> bool:
    return bool((a < b).all())


@_compiled_as(
    lambda a, b: types.float32,
    lambda builder, a, b: _call(
        builder, f"llvm.vector.reduce.fmin.v{LANES}f32", ir.FloatType(), builder.fsub(a, b)
    ),
)
def least_difference(a: Lanes, b: Lanes) -> float:
    return float((a - b).min())
