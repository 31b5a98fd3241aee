"""Eight numbers side by side, for numba.

A recursive filter cannot be vectorised along time, but eight filters on one signal can run as one.
numba does not find that by itself, so these few operations name LLVM's vector type directly. LLVM
maps it to whatever the processor has: one AVX-512 register, two of AVX2 or four of NEON.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from railnoise.measure.meter.filters import LANES

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class Lanes(types.Type):  # type: ignore[misc]
    """numba's name for the vector."""


_LANES = Lanes("Lanes")
register_model(Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _operation(result: Any, emit: Callable[..., Any]) -> Any:
    """Make a numba function of `emit(builder, *values)`."""

    def generate(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
        return emit(builder, *values)

    typers = {
        2: lambda _, a: (result(a), generate),
        3: lambda _, a, b: (result(a, b), generate),
        4: lambda _, a, b, c: (result(a, b, c), generate),
    }
    return intrinsic(typers[emit.__code__.co_argcount])


def _spread(builder: Any, number: Any) -> Any:
    vector = _VECTOR(ir.Undefined)
    for lane in range(LANES):
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


def _multiply_add(builder: Any, a: Any, b: Any, c: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f64")
    return builder.call(function, [a, b, c])


def _row(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Return the address of one row of a C-ordered array that is `LANES` wide."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [values[1]])


def _load(_: Any, array: Any, _index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row(context, builder, signature, values), align=8)

    return _LANES(array, types.intp), generate


def _store(_: Any, array: Any, _index: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _row(context, builder, signature, values), align=8)
        return context.get_dummy_value()

    return types.void(array, types.intp, vector), generate


load = intrinsic(_load)  # load(array, row)
store = intrinsic(_store)  # store(array, row, vector)
spread = _operation(_LANES, _spread)  # one float64 in every lane
first_lane = _operation(types.float64, lambda ir_, a: ir_.extract_element(a, ir.IntType(32)(0)))
add = _operation(_LANES, lambda ir_, a, b: ir_.fadd(a, b))
multiply = _operation(_LANES, lambda ir_, a, b: ir_.fmul(a, b))
multiply_add = _operation(_LANES, _multiply_add)  # a x b + c
larger = _operation(_LANES, lambda ir_, a, b: ir_.select(ir_.fcmp_ordered(">", a, b), a, b))
smaller = _operation(_LANES, lambda ir_, a, b: ir_.select(ir_.fcmp_ordered("<", a, b), a, b))
