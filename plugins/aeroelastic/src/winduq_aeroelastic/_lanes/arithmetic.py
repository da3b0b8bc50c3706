"""Operators on lanes, vectors and matrices. `*` acts on each element and `@` contracts, as in NumPy."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from winduq_aeroelastic._lanes.values import (
    FLOATS,
    INDEX,
    LANES,
    MASK,
    VECTOR,
    WHOLES,
    WIDTH,
    Pack,
    intrinsic,
    join,
    operands,
    primitive,
    split,
)


def _elementwise(name: str, builder: Any, left: Any, right: Any) -> Any:
    nested = [isinstance(value.type, ir.ArrayType) for value in (left, right)]
    if any(nested):
        sides = [
            split(builder, value) if many else [value] * 3 for value, many in zip((left, right), nested, strict=True)
        ]
        return join(builder, [_elementwise(name, builder, *pair) for pair in zip(*sides, strict=True)])
    if left.type == WHOLES:
        return getattr(builder, name)(left, right)
    # Only fused multiply-adds are allowed: other liberties would let a NaN through the checks on table indices.
    return getattr(builder, f"f{name}")(left, right, flags=("contract",))


def _contract(builder: Any, left: Any, right: Any) -> Any:
    if isinstance(left.type.element, ir.ArrayType):
        return join(builder, [_contract(builder, row, right) for row in split(builder, left)])
    x, y, z = (
        _elementwise("mul", builder, *pair) for pair in zip(split(builder, left), split(builder, right), strict=True)
    )
    return _elementwise("add", builder, _elementwise("add", builder, x, y), z)


def _compare(symbol: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.fcmp_ordered(symbol, left, right)


def _negate(builder: Any, value: Any) -> Any:
    return _elementwise("sub", builder, FLOATS([-0.0] * WIDTH), value)


def _widest(*packs: Pack) -> Pack:
    return max(packs, key=lambda pack: pack.rank)


def _define(operation: Any, emit: Callable[..., Any], result: Callable[..., Pack] = _widest) -> None:
    """Teach numba an operator, for any mix of packs and plain numbers."""

    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            packs = [kind for kind in arguments if isinstance(kind, Pack)]
            return result(*packs)(*map(types.unliteral, arguments)) if packs else None

    infer_global(operation)(Typing)
    for kinds in ((Pack,), (Pack, Pack), (Pack, types.Number), (types.Number, Pack)):
        lower_builtin(operation, *kinds)(
            lambda context, builder, sig, args: emit(builder, *operands(context, builder, sig, args))
        )


for _name, _operation in (("add", "add"), ("sub", "sub"), ("mul", "mul"), ("div", "truediv")):
    _define(getattr(operator, _operation), partial(_elementwise, _name))
    _define(getattr(operator, f"i{_operation}"), partial(_elementwise, _name))
_define(operator.neg, _negate)
_define(operator.matmul, _contract, lambda left, right: Pack("float", left.rank + right.rank - 2))
_define(operator.lt, partial(_compare, "<"), lambda *packs: MASK)
_define(operator.gt, partial(_compare, ">"), lambda *packs: MASK)


def _call(name: str, builder: Any, value: Any) -> Any:
    form = ir.FunctionType(FLOATS, [FLOATS])
    return builder.call(cgutils.get_or_insert_function(builder.module, form, f"llvm.{name}.v{WIDTH}f32"), [value])


def _choose(symbol: str, builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_compare(symbol, builder, left, right), left, right)


def _cross(builder: Any, left: Any, right: Any) -> Any:
    a, b, product = split(builder, left), split(builder, right), partial(_elementwise, "mul", builder)
    turns = ((1, 2), (2, 0), (0, 1))
    return join(builder, [_elementwise("sub", builder, product(a[i], b[j]), product(a[j], b[i])) for i, j in turns])


@intrinsic
def sqrt(typingctx: Any, value: Any) -> Any:
    return primitive(LANES, (value,), partial(_call, "sqrt"))


@intrinsic
def floor(typingctx: Any, value: Any) -> Any:
    return primitive(LANES, (value,), partial(_call, "floor"))


@intrinsic
def absolute(typingctx: Any, value: Any) -> Any:
    return primitive(LANES, (value,), partial(_call, "fabs"))


@intrinsic
def at_least(typingctx: Any, value: Any, low: Any) -> Any:
    """The greater of the two, and `low` for a NaN."""
    return primitive(LANES, (value, low), partial(_choose, ">"))


@intrinsic
def at_most(typingctx: Any, value: Any, high: Any) -> Any:
    """The lesser of the two, and `high` for a NaN."""
    return primitive(LANES, (value, high), partial(_choose, "<"))


@intrinsic
def where(typingctx: Any, mask: Any, chosen: Any, other: Any) -> Any:
    return primitive(LANES, (mask, chosen, other), lambda builder, *values: builder.select(*values))


@intrinsic
def whole(typingctx: Any, value: Any) -> Any:
    """An index into a table, rounded toward zero."""
    return primitive(INDEX, (value,), lambda builder, value: builder.fptosi(value, WHOLES))


@intrinsic
def cross(typingctx: Any, left: Any, right: Any) -> Any:
    return primitive(VECTOR, (left, right), _cross)
