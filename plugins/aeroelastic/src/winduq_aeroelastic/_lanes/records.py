"""Named fields in one block of memory, which NumPy fills and the kernel reads and writes by the same names.

A record is a class of annotations. A field is an `int`, another record, `Annotated[list[…], length]`, or one of the
aliases below. Shared fields hold one number for all runs, and the kernel sees them as lanes.
"""

import operator
from functools import cache
from typing import Annotated, Any, TypeAlias, get_args, get_type_hints

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from winduq_aeroelastic._lanes.values import WIDTH, Pack, intrinsic, join, spread

Lanes: TypeAlias = Annotated[Any, (WIDTH,)]
Vector: TypeAlias = Annotated[Any, (3, WIDTH)]
Matrix: TypeAlias = Annotated[Any, (3, 3, WIDTH)]
Shared: TypeAlias = Annotated[Any, (1,)]
SharedVector: TypeAlias = Annotated[Any, (3, 1)]
SharedMatrix: TypeAlias = Annotated[Any, (3, 3, 1)]

_LINE = 4 * WIDTH
_BYTES = ir.IntType(8).as_pointer()


@cache
def layout(field: Any) -> np.dtype[Any]:
    """A field's form in NumPy, in which lanes never straddle a cache line."""
    if field is int:
        return np.dtype(np.int64)
    if not isinstance(field, type) or get_args(field):
        kind, size = get_args(field)
        return np.dtype((np.float32 if kind is Any else layout(get_args(kind)[0]), size))
    formats = {name: layout(member) for name, member in _members(field).items()}
    names = sorted(formats, key=lambda name: -np.gcd(formats[name].itemsize, _LINE))
    *offsets, size = np.cumsum([0] + [formats[name].itemsize for name in names]).tolist()
    fields = {"names": names, "formats": [formats[name] for name in names], "offsets": offsets}
    return np.dtype({**fields, "itemsize": size + -size % _LINE})  # type: ignore[call-overload]


def allocate(record: type) -> Any:
    """A record of zeros. Its fields are arrays with the runs on their last axis."""
    size = layout(record).itemsize
    memory = np.zeros(size + _LINE, np.uint8)
    start = -memory.ctypes.data % _LINE
    return memory[start : start + size].view(layout(record)).reshape(()).view(np.recarray)


@cache
def _members(record: type) -> dict[str, Any]:
    return get_type_hints(record, include_extras=True)


class _Place(types.Type):
    """The address of a record or a list."""

    def __init__(self, field: Any) -> None:
        self.field = field
        super().__init__(f"Place({field})")

    def member(self, name: str) -> Any:
        return _members(self.field)[name]

    @property
    def item(self) -> Any:
        return get_args(get_args(self.field)[0])[0]


@register_model(_Place)
class _PlaceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, place: _Place) -> None:
        super().__init__(manager, place, _BYTES)


def _type_of(field: Any) -> Any:
    if field is int:
        return types.int64
    return Pack("float", layout(field).ndim - 1) if get_args(field)[:1] == (Any,) else _Place(field)


def _load(context: Any, builder: Any, field: Any, address: Any) -> Any:
    kind = _type_of(field)
    if isinstance(kind, _Place):
        return address
    if layout(field).shape[-1:] == (1,):
        return _load_shared(builder, builder.bitcast(address, ir.FloatType().as_pointer()), kind.rank)
    return builder.load(builder.bitcast(address, context.get_value_type(kind).as_pointer()))


def _load_shared(builder: Any, first: Any, rank: int) -> Any:
    if rank == 0:
        return spread(builder, builder.load(first))
    starts = [builder.gep(first, [ir.IntType(32)(axis * 3 ** (rank - 1))]) for axis in range(3)]
    return join(builder, [_load_shared(builder, start, rank - 1) for start in starts])


def _store(context: Any, builder: Any, field: Any, address: Any, kind: Any, value: Any) -> None:
    if layout(field).shape[-1:] == (1,):
        raise TypeError("the kernel cannot write to a shared field")
    value = context.cast(builder, value, kind, _type_of(field))
    builder.store(value, builder.bitcast(address, value.type.as_pointer()))


def _member_address(builder: Any, place: _Place, address: Any, name: str) -> Any:
    fields: Any = layout(place.field).fields
    return builder.gep(address, [ir.IntType(64)(fields[name][1])])


def _item_address(builder: Any, place: _Place, address: Any, index: Any) -> Any:
    return builder.gep(address, [builder.mul(index, index.type(layout(place.item).itemsize))])


def opener(record: type) -> Any:
    """A function for the kernel, from an address to the record of this class that lies there."""

    @intrinsic
    def open_record(typingctx: Any, address: Any) -> Any:
        return _Place(record)(address), lambda context, builder, signature, args: builder.inttoptr(args[0], _BYTES)

    return open_record


@infer_getattr
class _Members(AttributeTemplate):
    key = _Place

    def generic_resolve(self, place: _Place, name: str) -> Any:  # type: ignore[override]
        return _type_of(place.member(name))


@lower_getattr_generic(_Place)
def _get_member(context: Any, builder: Any, place: _Place, address: Any, name: str) -> Any:
    return _load(context, builder, place.member(name), _member_address(builder, place, address, name))


@lower_setattr_generic(_Place)
def _set_member(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    (place, kind), (address, value) = signature.args, arguments
    _store(context, builder, place.member(name), _member_address(builder, place, address, name), kind, value)


class _Items(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        place, _, *value = arguments
        if not isinstance(place, _Place):
            return None
        item = _type_of(place.item)
        return types.none(place, types.int64, item) if value else item(place, types.int64)


infer_global(operator.getitem)(_Items)
infer_global(operator.setitem)(_Items)


@lower_builtin(operator.getitem, _Place, types.int64)
def _get_item(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    place = signature.args[0]
    return _load(context, builder, place.item, _item_address(builder, place, *arguments))


@lower_builtin(operator.setitem, _Place, types.int64, Pack)
def _set_item(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    place, _, kind = signature.args
    _store(context, builder, place.item, _item_address(builder, place, *arguments[:2]), kind, arguments[2])
