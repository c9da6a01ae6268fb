"""A hash of a function and of what it reads, by which saved sweeps tell its versions apart.

It cannot see everything, such as a file that the function opens. So a saved sweep also runs some
frames again before it goes on: see lua/imlab/measure/replay.lua.
"""

from __future__ import annotations

import contextlib
import functools
import hashlib
import os
import sys
import types
from collections.abc import Mapping
from typing import Any, Iterable

import numpy as np

from ._host.wire import without_tensors

MOST_OBJECTS = 200000
SCALARS = (type(None), bool, int, float, complex, str, bytes, range, os.PathLike, np.generic)


def is_installed(owner: Any) -> bool:
    """Whether a function or a class is a library's, whose name is then enough."""
    name = getattr(owner, "__module__", None) or "__main__"
    path = getattr(sys.modules.get(name), "__file__", None) or ""
    is_standard = path.startswith(os.path.dirname(os.__file__) + "/") or name == "builtins"
    return name != "__main__" and (is_standard or "-packages/" in path)


def names_in(code: types.CodeType) -> set[str]:
    inner = (names_in(part) for part in code.co_consts if isinstance(part, types.CodeType))
    return set(code.co_names).union(*inner)


def captured(function: types.FunctionType) -> list[Any]:
    cells = []
    for cell in function.__closure__ or ():
        try:
            cells.append(cell.cell_contents)
        except ValueError:  # not yet assigned
            cells.append(None)
    return cells


def parts_of_function(function: types.FunctionType) -> Iterable[Any]:
    if is_installed(function):  # which may wrap the user's, as torch.no_grad() does
        return [function.__qualname__, getattr(function, "__wrapped__", None)]
    names = sorted(names_in(function.__code__) & function.__globals__.keys())
    used = [function.__globals__[name] for name in names]
    defaults = [function.__defaults__, function.__kwdefaults__]
    return [function.__code__, *defaults, *captured(function), *used]


def parts_of(value: Any) -> Iterable[Any]:
    """What a value consists of. Scalars are the leaves."""
    if isinstance(value, types.FunctionType):
        return parts_of_function(value)
    if isinstance(value, types.CodeType):
        return [value.co_code, value.co_names, value.co_consts]
    if isinstance(value, types.MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, (types.ModuleType, types.BuiltinFunctionType, np.ufunc)):
        return [value.__name__]
    if isinstance(value, type):
        own = {} if is_installed(value) else dict(vars(value))
        return [value.__qualname__, *(own[name] for name in own if name != "__firstlineno__")]
    if hasattr(type(value), "_fingerprint"):
        return [value._fingerprint()]
    if isinstance(value, np.ndarray):
        return [value.shape, value.tolist() if value.dtype.hasobject else value.tobytes()]
    if hasattr(type(value), "detach") and hasattr(type(value), "numpy"):
        return [without_tensors(value)]
    if isinstance(value, Mapping):
        return [part for item in value.items() for part in item]
    if isinstance(value, (set, frozenset)):
        return sorted(repr(item) for item in value if isinstance(item, SCALARS))
    return value if isinstance(value, (list, tuple)) else [type(value), *attributes(value)]


def attributes(value: Any) -> list[Any]:
    slots = getattr(type(value), "__slots__", ())
    return [getattr(value, "__dict__", None), *(getattr(value, name, None) for name in slots)]


def fingerprint(function: Any) -> str:
    digest, waiting = hashlib.blake2b(digest_size=8), [function]
    seen: dict[int, Any] = {}  # it keeps them alive, so that no other gets the same id
    while waiting and len(seen) < MOST_OBJECTS:
        value = waiting.pop()
        digest.update(type(value).__name__.encode())
        if isinstance(value, SCALARS):
            digest.update(value if isinstance(value, bytes) else ascii(value).encode())
        elif id(value) not in seen or isinstance(value, tuple):  # equal tuples may be one, or two
            seen[id(value)] = value
            with contextlib.suppress(Exception):  # an object may refuse to be looked into
                waiting += parts_of(value)
    return digest.hexdigest()
