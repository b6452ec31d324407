"""Takes reference counting out of hot loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import types
from numba.extending import intrinsic

_Value = TypeVar("_Value")


def _disown(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    if isinstance(kind, types.BaseTuple):
        for i, member in enumerate(cast(Any, kind).types):
            part = _disown(context, builder, member, builder.extract_value(value, i))
            value = builder.insert_value(value, part, i)
    return value


def _borrowed(_: Any, kind: Any) -> Any:
    return kind(kind), lambda context, builder, _, args: _disown(context, builder, kind, args[0])


borrowed: Callable[[_Value], _Value] = cast(Any, intrinsic(_borrowed))
"""In a kernel: the same array, or tuple of arrays, without an owner.

Numba counts a reference atomically for each array in each tuple that a call passes on, which costs
more than scoring a position. Use it only on arguments that came from Python, and return none.
"""
