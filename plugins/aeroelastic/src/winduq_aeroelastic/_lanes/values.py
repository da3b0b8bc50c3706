"""The values that the kernel computes with, and their form in LLVM."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_cast, lower_getattr_generic, models, register_model

WIDTH = 16
FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
WHOLES = ir.VectorType(ir.IntType(32), WIDTH)
TRUTHS = ir.VectorType(ir.IntType(1), WIDTH)
AXES = ("x", "y", "z")

_Function = TypeVar("_Function", bound=Callable[..., Any])


def intrinsic(function: Callable[..., Any]) -> Any:
    """A function that types its own call and writes its own LLVM. Its callers leave out the first argument."""
    return numba.extending.intrinsic(prefer_literal=True)(function)


def part(function: _Function) -> _Function:
    """A part of the kernel. LLVM inlines it, which compiles several times faster than numba's own inlining."""
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return numba.njit(**options)(function)  # type: ignore[call-overload]


class Pack(types.Type):
    """One number for each run (rank 0), a vector of three of those (rank 1), or a matrix of three rows (rank 2)."""

    def __init__(self, element: str, rank: int = 0) -> None:
        self.element, self.rank = element, rank
        super().__init__(f"Pack({element}, {rank})")

    def can_convert_from(self, typingctx: Any, other: Any) -> Any:
        return Conversion.safe if self == LANES and isinstance(other, types.Number) else None


LANES, VECTOR, MATRIX = (Pack("float", rank) for rank in range(3))
INDEX, MASK = Pack("whole"), Pack("truth")


@register_model(Pack)
class _PackModel(models.PrimitiveModel):
    def __init__(self, manager: Any, pack: Pack) -> None:
        form = {"float": FLOATS, "whole": WHOLES, "truth": TRUTHS}[pack.element]
        for _ in range(pack.rank):
            form = ir.ArrayType(form, 3)
        super().__init__(manager, pack, form)


def split(builder: Any, value: Any) -> list[Any]:
    """The three parts of a vector or a matrix."""
    return [builder.extract_value(value, axis) for axis in range(3)]


def join(builder: Any, parts: list[Any]) -> Any:
    value = ir.ArrayType(parts[0].type, 3)(ir.Undefined)
    for axis, one in enumerate(parts):
        value = builder.insert_value(value, one, axis)
    return value


def shuffle(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(ir.IntType(32), len(order))(order))


def spread(builder: Any, scalar: Any) -> Any:
    """The same number for every run."""
    single = builder.insert_element(ir.VectorType(scalar.type, WIDTH)(ir.Undefined), scalar, ir.IntType(32)(0))
    return shuffle(builder, single, single, [0] * WIDTH)


def operands(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    """The arguments of a call, with plain numbers spread over the runs."""
    return [
        value if isinstance(kind, Pack) else context.cast(builder, value, kind, LANES)
        for kind, value in zip(signature.args, values, strict=True)
    ]


def primitive(result: Pack, kinds: tuple[Any, ...], emit: Callable[..., Any]) -> Any:
    """What a numba intrinsic returns, from `emit(builder, *operands)`."""
    return result(*kinds), lambda context, builder, sig, args: emit(builder, *operands(context, builder, sig, args))


@lower_cast(types.Number, Pack)
def _from_number(context: Any, builder: Any, number: Any, pack: Pack, value: Any) -> Any:
    return spread(builder, context.cast(builder, value, number, types.float32))


@intrinsic
def triple(typingctx: Any, x: Any, y: Any, z: Any) -> Any:
    """A vector from three numbers, or a matrix from three rows."""
    return primitive(MATRIX if x == VECTOR else VECTOR, (x, y, z), lambda builder, *parts: join(builder, list(parts)))


@infer_getattr
class _PackAttributes(AttributeTemplate):
    key = Pack

    def generic_resolve(self, pack: Pack, name: str) -> Pack | None:  # type: ignore[override]
        if name in AXES and pack.rank:
            return Pack(pack.element, pack.rank - 1)
        return MATRIX if (name, pack) == ("T", MATRIX) else None


@lower_getattr_generic(Pack)
def _attribute(context: Any, builder: Any, pack: Pack, value: Any, name: str) -> Any:
    if name in AXES:
        return builder.extract_value(value, AXES.index(name))
    rows = [split(builder, row) for row in split(builder, value)]
    return join(builder, [join(builder, list(column)) for column in zip(*rows, strict=True)])
