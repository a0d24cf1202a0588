"""Structs: named arrays and scalars that Python and kernels share through one pointer.

A tuple of a hundred arrays takes numba tens of microseconds to unpack on each call and most of a
minute to compile. A struct is a table of addresses instead, so passing one costs nothing and
kernels count no references. Kernels may change scalars and the contents of arrays; only Python
may replace an array.
"""

from ctypes import addressof, c_char
from functools import cached_property
from inspect import get_annotations, getmodule
from typing import Any, ClassVar, Self, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)
from numpy.typing import NDArray

from inpnet.jit.interpreter import for_kernel

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Indices = NDArray[np.uint32]  # unsigned, so that numba does not test for negative indices
Codes = NDArray[np.int8]
Flags = NDArray[np.bool_]

_DTYPES: dict[Any, type] = {
    Floats: np.float64,
    Ints: np.int64,
    Indices: np.uint32,
    Codes: np.int8,
    Flags: np.bool_,
}
_SCALARS = {float: types.float64, int: types.int64, bool: types.int64}
_WORDS_PER_FIELD = 2  # a scalar or an address, then an array's length
_NoBytes = c_char * 0  # fits any buffer, even an empty one
# Numba exports `infer_getattr` but not the class that it takes, so look wherever that is defined.
_AttributeTemplate: Any = vars(getmodule(infer_getattr))["AttributeTemplate"]


@dataclass_transform(kw_only_default=True)
class Struct:
    """Declare fields by annotation. Those not given to the constructor are zero or empty."""

    _fields: ClassVar[dict[str, tuple[int, Any, type | None]]]  # word, kind, an array's dtype
    _empty_arrays: ClassVar[dict[str, tuple[()]]]
    _numba_type_: ClassVar[Any]
    _view_class: ClassVar[type]

    def __init_subclass__(cls) -> None:
        annotations = get_annotations(cls).items()
        cls._fields = {
            name: (number * _WORDS_PER_FIELD, kind, _DTYPES.get(kind))
            for number, (name, kind) in enumerate(annotations)
        }
        cls._empty_arrays = {name: () for name, kind in annotations if kind in _DTYPES}
        layout = tuple((name, _numba_type(kind)) for name, kind in annotations)
        cls._numba_type_ = _StructType(cls.__name__, layout)
        cls._view_class = type(f"{cls.__name__}View", (), {})
        for name, (word, kind, _) in cls._fields.items():
            if kind in _SCALARS:
                setattr(cls, name, _scalar_getter(word, kind))
                setattr(cls._view_class, name, _kernel_scalar(word, kind))

    def __init__(self, **values: Any) -> None:
        words = memoryview(bytearray(8 * _WORDS_PER_FIELD * len(self._fields)))
        vars(self).update(_address=_address(words), _ints=words.cast("q"), _floats=words.cast("d"))
        self._store(self._empty_arrays | values)

    def __setattr__(self, name: str, value: Any) -> None:
        self._store({name: value})
        own = self.__dict__
        if "_kernel_view" in own and name in own:
            setattr(own["_kernel_view"], name, for_kernel(own[name]))

    def _store(self, values: dict[str, Any]) -> None:
        own, fields = self.__dict__, self._fields
        ints = own["_ints"]
        for name, value in values.items():
            word, kind, dtype = fields[name]
            if dtype:
                array: NDArray[Any] = np.ascontiguousarray(value, dtype)
                # Kernels write unchecked, and joblib, Dask and pandas hand out read-only memory.
                own[name] = array = array if array.flags.behaved else array.copy()
                ints[word], ints[word + 1] = _address(array), array.size
            elif kind is float:
                own["_floats"][word] = float(value)
            elif kind is bool or kind is int:
                ints[word] = int(value)
            else:
                own[name], ints[word] = value, value._address

    @cached_property
    def _kernel_view(self) -> Any:
        """The same memory, as an interpreted kernel should see it."""
        own, view = vars(self), self._view_class()
        view._ints, view._floats = own["_ints"], np.asarray(own["_floats"])
        for name in self._fields.keys() & own:
            setattr(view, name, for_kernel(own[name]))
        return view

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._fields}

    def __setstate__(self, values: dict[str, Any]) -> None:
        Struct.__init__(self, **values)

    def copy(self) -> Self:
        """Return a struct that shares no memory with this one."""
        values = self.__getstate__().items()
        return type(self)(**{k: v.copy() if hasattr(v, "copy") else v for k, v in values})


def later() -> Any:
    """Mark a field that need not be given to the constructor."""


def _address(memory: Any) -> int:
    """Return where writable memory starts, in a third of the time of `ndarray.ctypes`."""
    return addressof(_NoBytes.from_buffer(memory))


def _scalar_getter(word: int, kind: type) -> property:
    if kind is float:
        return property(lambda self: self._floats[word])
    return property(lambda self: kind(self._ints[word]))


def _kernel_scalar(word: int, kind: type) -> property:
    def set_float(view: Any, value: float) -> None:
        view._floats[word] = value

    def set_integer(view: Any, value: int) -> None:
        view._ints[word] = int(value)

    if kind is float:
        return property(lambda view: view._floats[word], set_float)
    return property(lambda view: view._ints[word], set_integer)


def _numba_type(kind: Any) -> Any:
    if kind in _DTYPES:
        return types.Array(from_dtype(np.dtype(_DTYPES[kind])), 1, "C")
    return _SCALARS.get(kind) or kind._numba_type_


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, layout: tuple[tuple[str, Any], ...]) -> None:
        self.layout = layout
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.layout

    def __hash__(self) -> int:
        return hash(self.name)


register_model(_StructType)(models.OpaqueModel)


@unbox(_StructType)  # type: ignore[untyped-decorator]
def _unbox(_: Any, struct: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(struct, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _FieldTyping(_AttributeTemplate):  # type: ignore[misc]
    key = _StructType

    def generic_resolve(self, struct: _StructType, name: str) -> Any:
        return dict(struct.layout).get(name)


def _word(builder: Any, struct: _StructType, base: Any, name: str, held: Any, skip: int = 0) -> Any:
    """Return a typed pointer to one word of a field."""
    number = [field for field, _ in struct.layout].index(name)
    offset = ir.IntType(64)(8 * (number * _WORDS_PER_FIELD + skip))
    return builder.bitcast(builder.gep(base, [offset], inbounds=True), held.as_pointer())


@lower_getattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, struct: _StructType, base: Any, name: str) -> Any:
    def constant(held: Any, skip: int = 0) -> Any:
        load = builder.load(_word(builder, struct, base, name, held, skip))
        load.set_metadata("invariant.load", builder.module.add_metadata([]))  # hoist from loops
        return load

    kind = dict(struct.layout)[name]
    if isinstance(kind, _StructType):
        return constant(context.get_value_type(kind))
    if not isinstance(kind, types.Array):
        return builder.load(_word(builder, struct, base, name, context.get_value_type(kind)))
    item = context.get_data_type(kind.dtype)
    size = context.get_constant(types.intp, context.get_abi_sizeof(item))
    array = context.make_array(kind)(context, builder)
    data, length = constant(item.as_pointer()), constant(ir.IntType(64), 1)
    context.populate_array(
        array, data=data, shape=[length], strides=[size], itemsize=size, meminfo=None
    )
    return array._getvalue()


@lower_setattr_generic(_StructType)  # type: ignore[untyped-decorator]
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct, given = signature.args
    kind = dict(struct.layout)[name]
    assert kind in _SCALARS.values(), "a kernel can only set scalars"
    value = context.cast(builder, arguments[1], given, kind)
    builder.store(value, _word(builder, struct, arguments[0], name, value.type))
