"""Eight models at once: a number type for compiled code that holds one value for each model.

The matrices are so small that a filter spends its time on loops and addresses, and little on
arithmetic. With eight models side by side, in the lanes of one vector, that work is done once for
all eight. LLVM turns each operation into the widest instructions that the processor has.

A compiled function written with +, -, *, / and the few functions here runs on floats and on lanes
alike. So there is one filter, which numba compiles for whichever a command uses. No lane's result
depends on its neighbours.
"""

import ctypes
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, lower_cast, models, register_model

from rstar.arrays import Array

LANES = 8
_CELL = np.dtype([("lanes", np.float64, LANES)])  # how numpy holds one value of each model
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_MASK = ir.VectorType(ir.IntType(1), LANES)


# From batches to lanes and back, in Python.


def empty(shape: tuple[int, ...]) -> Array:
    """Return an array of lanes, each cell of which fills one line of the cache."""
    room = np.empty((math.prod(shape) + 1) * LANES)
    address = ctypes.addressof(ctypes.c_char.from_buffer(room.data))
    return np.ndarray(shape, _CELL, room, -address % _CELL.itemsize)


def pack(batch: Array) -> Array:
    """Return a batch as groups of eight, along the first axis. The last model fills spare lanes."""
    count, size = len(batch), batch[0].size
    whole, left_over = divmod(count, LANES)
    groups = empty((whole + bool(left_over), *batch.shape[1:]))
    by_model, flat = _by_model(groups), batch.reshape(count, size)
    if whole:
        by_model[:whole] = flat[: whole * LANES].reshape(whole, LANES, size)
    if left_over:
        by_model[whole, :left_over] = flat[whole * LANES :]
        by_model[whole, left_over:] = flat[-1]
    return groups


def unpack(groups: Array, count: int) -> Array:
    """Return the batch of `count` models that these groups hold."""
    return _by_model(groups).copy().reshape(len(groups) * LANES, *groups.shape[1:])[:count]


def _by_model(groups: Array) -> Array:
    """Return a view as floats, by group, lane and cell."""
    shape = len(groups), math.prod(groups.shape[1:]), LANES
    return np.ndarray(shape, np.float64, groups).swapaxes(1, 2)


# What compiled code may call. Each body describes one lane, and is also used for floats.


def where(condition: Any, chosen: Any, otherwise: Any) -> Any:
    return chosen if condition else otherwise


def in_every_lane(condition: Any) -> bool:
    return bool(condition)


# The rest teaches numba the two types, and their operations.


class _Numbers(types.Type):  # type: ignore[misc]
    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Float) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return context.can_convert(other, types.float64)


class _Conditions(types.Type):  # type: ignore[misc]
    def unify(self, context: Any, other: Any) -> Any:
        return self if other == types.boolean else None


_NUMBERS, _CONDITIONS = _Numbers("Lanes"), _Conditions("LaneConditions")


@register_model(_Numbers)
@register_model(_Conditions)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR if kind == _NUMBERS else _MASK)


@lower_cast(types.Number, _Numbers)  # type: ignore[untyped-decorator]
def _in_all_lanes(context: Any, builder: Any, kind: Any, _: Any, value: Any) -> Any:
    number = context.cast(builder, value, kind, types.float64)
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane in range(LANES):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _define(functions: list[Any], signature: Any, emit: Callable[..., Any]) -> None:
    """Give these functions a meaning on lanes. `emit` takes LLVM's builder and the arguments."""

    class Typing(AbstractTemplate):  # type: ignore[misc]
        def generic(self, given: Any, _: Any) -> Any:
            has_lanes = _NUMBERS in given or _CONDITIONS in given
            is_for_lanes = signature.args[0] in (_NUMBERS, _CONDITIONS)
            fits = has_lanes == is_for_lanes and len(given) == len(signature.args)
            return signature if fits else None

    for function in functions:
        infer_global(function)(Typing)
        lower_builtin(function, *signature.args)(lambda _, builder, __, args: emit(builder, *args))


def _arithmetic(instruction: str) -> Callable[..., Any]:
    """As in all compiled code, a product and a sum may become one instruction."""
    return lambda builder, *values: getattr(builder, instruction)(*values, flags=["contract"])


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(sign, left, right)


def _from_llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, value: Any) -> Any:
        kind, full_name = ir.FunctionType(_VECTOR, [_VECTOR]), f"llvm.{name}.v{LANES}f64"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, full_name), [value]
        )

    return emit


def _all_are_set(builder: Any, conditions: Any) -> Any:
    bits = builder.bitcast(conditions, ir.IntType(LANES))
    return builder.icmp_unsigned("==", bits, bits.type(-1))


_UNARY, _BINARY = _NUMBERS(_NUMBERS), _NUMBERS(_NUMBERS, _NUMBERS)
_COMPARES, _JOINS = _CONDITIONS(_NUMBERS, _NUMBERS), _CONDITIONS(_CONDITIONS, _CONDITIONS)
_define([operator.add, operator.iadd], _BINARY, _arithmetic("fadd"))
_define([operator.sub, operator.isub], _BINARY, _arithmetic("fsub"))
_define([operator.mul, operator.imul], _BINARY, _arithmetic("fmul"))
_define([operator.truediv], _BINARY, _arithmetic("fdiv"))
_define([operator.neg], _UNARY, _arithmetic("fneg"))
_define([abs], _UNARY, _from_llvm("fabs"))
_define([math.log], _UNARY, _from_llvm("log"))
_define([operator.eq], _COMPARES, _comparison("=="))
_define([operator.lt], _COMPARES, _comparison("<"))
_define([operator.le], _COMPARES, _comparison("<="))
_define([operator.gt], _COMPARES, _comparison(">"))
_define([operator.ge], _COMPARES, _comparison(">="))
_define([math.isnan], _CONDITIONS(_NUMBERS), lambda builder, x: builder.fcmp_unordered("uno", x, x))
_define([operator.and_], _JOINS, ir.IRBuilder.and_)
_define([operator.or_], _JOINS, ir.IRBuilder.or_)
_define([where], _NUMBERS(_CONDITIONS, _NUMBERS, _NUMBERS), ir.IRBuilder.select)
_define([in_every_lane], types.boolean(_CONDITIONS), _all_are_set)

# `where` and `in_every_lane` on floats.
for _function, _signature, _emit in (
    (where, types.float64(types.boolean, types.float64, types.float64), ir.IRBuilder.select),
    (in_every_lane, types.boolean(types.boolean), lambda builder, condition: condition),
):
    _define([_function], _signature, _emit)


@intrinsic  # type: ignore[untyped-decorator]
def numbers(typing: Any, *arrays: Any) -> Any:
    """Return a compiled function's arguments as arrays of lanes, unless they hold floats."""
    kinds = [
        A if A.dtype == types.float64 else types.Array(_NUMBERS, A.ndim, A.layout, aligned=False)
        for A in arrays
    ]

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        views = []
        for i, kind in enumerate(kinds):
            given = context.make_array(arrays[i])(
                context, builder, builder.extract_value(arguments[0], i)
            )
            view = context.make_array(kind)(context, builder)
            layout = {"shape": given.shape, "strides": given.strides, "itemsize": given.itemsize}
            data = builder.bitcast(given.data, view.data.type)
            context.populate_array(view, data=data, meminfo=None, **layout)  # the caller owns it
            views.append(view._getvalue())
        return context.make_tuple(builder, signature.return_type, views)

    return types.BaseTuple.from_types(kinds)(types.StarArgTuple.from_types(arrays)), emit
