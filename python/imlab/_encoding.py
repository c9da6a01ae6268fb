"""Python's values as fields of a message."""

from __future__ import annotations

import itertools
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Callable

import numpy as np

from ._errors import Error
from ._host.wire import packed, text_field, without_tensors

LONGEST_LIST, DEEPEST = 1 << 24, 20

# Gives the words for a value of imlab's or a function, and None for anything else.
Refer = Callable[[Any], "str | None"]


def words_of_scalar(value: Any) -> str | None:
    if value is None:
        return "none"
    if not isinstance(value, (int, float, np.generic, numbers.Number)):
        return None
    if isinstance(value, (bool, np.bool_)):
        return f"flag {int(value)}"
    if isinstance(value, numbers.Integral) and abs(int(value)) < 1 << 63:
        return f"whole {int(value)}"
    if isinstance(value, numbers.Real):
        return f"number {float(value)!r}"
    if isinstance(value, numbers.Complex):
        return f"pair {complex(value).real!r} {complex(value).imag!r}"
    return None


def plain(value: Any) -> Any:
    """What is like an array as one of numbers, or else as lists or a single value."""
    array = np.asanyarray(without_tensors(value))
    if np.ma.is_masked(array):
        array = np.ma.filled(array * 1.0, np.nan)
    is_numbers = array.dtype.kind in "biufc" and array.ndim > 0 and array.size > 0
    return np.asarray(array) if is_numbers else array.tolist()


def listed(values: Iterable[Any]) -> list[Any]:
    """Lua's lists cannot hold nil, so false stands for None, as it does in `vary`."""
    items = [False if item is None else item for item in itertools.islice(values, LONGEST_LIST + 1)]
    if len(items) > LONGEST_LIST:
        raise Error(f"a list has more than {LONGEST_LIST} values, which is the limit")
    return items


def key_of(key: Any) -> Any:
    if isinstance(key, numbers.Integral):
        return int(key) + 1
    if not isinstance(key, str):
        raise TypeError(f"a dict for imlab has the key {key!r}; use strings, or places in a list")
    return key


def encode(name: str, value: Any, refer: Refer, depth: int = 0) -> list[bytes]:
    if isinstance(value, str):
        return text_field(name, value)
    if words := words_of_scalar(value) or refer(value):
        return [f"{name} {words}\n".encode()]
    if isinstance(value, (bytes, os.PathLike)):
        return text_field(name, os.fsencode(value).decode(errors="surrogateescape"))
    if depth > DEEPEST:
        raise Error(f"lists and dicts lie more than {DEEPEST} deep in each other")
    if hasattr(value, "__array__") or hasattr(value, "detach"):
        value = plain(value)
        is_array = isinstance(value, np.ndarray)
        return packed(name, value) if is_array else encode(name, value, refer, depth + 1)
    if isinstance(value, Mapping):
        inner = [part for key, item in value.items() for part in (key_of(key), item)]
        parts = [f"{name} table {len(value)}\n".encode()]
    elif isinstance(value, Iterable):
        inner = listed(value)
        parts = [f"{name} list {len(inner)}\n".encode()]
    else:
        raise TypeError(
            f"imlab cannot take {value!r:.60}, a {type(value).__name__}; use numbers, strings, "
            "paths, arrays, lists, dicts, functions or imlab's own values"
        )
    for item in inner:
        parts += encode("-", item, refer, depth + 1)
    return parts
