"""Eight floats that a kernel loads, combines and stores as one value.

In Python they are a NumPy array, and the first three functions say all there is to
know. The rest teaches Numba to keep them in vector registers, which by itself it
does poorly in a Fourier transform. LLVM fits them to the registers of any processor.

Numba's cache does not notice edits to this file: run `make clean` after one.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core.typing.templates import infer_global, make_concrete_template
from numba.extending import lower_builtin, models, register_model

from .._inputs import Floats

Lanes = Floats  # with +, − and ×, by each other or by a float
WIDTH = 8


def load(array: Floats, start: int) -> Lanes:
    """Read from a contiguous 1-D array. A kernel does not check the bounds."""
    return array[start : start + WIDTH].copy()


def store(array: Floats, start: int, lanes: Lanes) -> None:
    """Write what `load` would read."""
    array[start : start + WIDTH] = lanes


def weave(a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """Return a₀ b₀ a₁ b₁ a₂ b₂ a₃ b₃, and the same of the second halves."""
    woven = np.column_stack([a, b]).ravel()
    return woven[:WIDTH], woven[WIDTH:]


class _LanesType(types.Type):
    """What Numba calls them."""


_LANES = _LanesType("lanes")
_PAIR = types.UniTuple(_LANES, 2)
_ROW = types.Array(types.float64, 1, "C")
_VECTOR, _INDEX = ir.VectorType(ir.DoubleType(), WIDTH), ir.IntType(32)
_OPAQUE = binding.llvm_version_info >= (17,)  # pointers have no type from then on
register_model(_LanesType)(lambda dmm, kind: models.PrimitiveModel(dmm, kind, _VECTOR))


def _teach(function: Callable[..., Any], result: Any, *operands: Any) -> Any:
    """Give Numba the types of a call. This decorates what emits the call's code."""
    signature = result(*operands)
    infer_global(function)(make_concrete_template("lanes", function, [signature]))
    return lower_builtin(function, *operands)


@_teach(load, _LANES, _ROW, types.intp)
def _emit_load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    what = {"typ": _VECTOR} if _OPAQUE else {}
    return builder.load(_address(context, builder, *args), align=8, **what)


@_teach(store, types.none, _ROW, types.intp, _LANES)
def _emit_store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], _address(context, builder, *args[:2]), align=8)
    return context.get_dummy_value()


@_teach(weave, _PAIR, _LANES, _LANES)
def _emit_weave(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    halves = weave(*np.arange(2.0 * WIDTH).reshape(2, -1))
    woven = [builder.shuffle_vector(*args, _choice(half)) for half in halves]
    return context.make_tuple(builder, _PAIR, woven)


def _arithmetic(operation: Callable[..., Any], instruction: str) -> None:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        a, b = (x if x.type == _VECTOR else _spread(builder, x) for x in args)
        # "contract" lets a product and a sum become one instruction.
        return getattr(builder, instruction)(a, b, flags=["contract"])

    for pair in (_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES):
        _teach(operation, _LANES, *pair)(emit)


def _address(context: Any, builder: Any, array: Any, start: Any) -> Any:
    data = context.make_array(_ROW)(context, builder, array).data
    if not _OPAQUE:
        return builder.bitcast(builder.gep(data, [start]), _VECTOR.as_pointer())
    address = builder.gep(data, [start], source_etype=ir.DoubleType())
    address.type = ir.PointerType()  # it would inherit the type of Numba's pointer
    return address


def _choice(positions: Floats) -> Any:
    return ir.Constant(ir.VectorType(_INDEX, WIDTH), [int(i) for i in positions])


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), number, _INDEX(0))
    return builder.shuffle_vector(first, first, _choice(np.zeros(WIDTH)))


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
