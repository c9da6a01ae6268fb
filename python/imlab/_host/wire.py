"""The messages between imlab and Python, which lua/imlab/own/wire.lua describes."""

from __future__ import annotations

import struct
from typing import Any, BinaryIO, Callable

SIZE = struct.Struct("=Q")

# Makes something of a "value" field's number and class.
Resolve = Callable[[int, str], Any]


class Record(dict):
    """A table of imlab's, as record.name or record["name"]."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no field {name!r}; it has {', '.join(map(str, self))}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *map(str, self)]


def read_array(stream: BinaryIO, dtype: Any, sizes: list[str]) -> Any:
    import numpy as np

    values = np.empty([int(size) for size in sizes], dtype)
    room = values.reshape(-1).view(np.uint8)
    if stream.readinto(room) < room.size:  # type: ignore[attr-defined]
        raise EOFError
    return values if sizes else values.item()


def read_table(stream: BinaryIO, count: int, resolve: Resolve | None) -> Record:
    items = [(read_field(stream, resolve)[1], read_field(stream, resolve)[1]) for _ in range(count)]
    return Record(sorted(items, key=lambda item: str(item[0])))


def read_field(stream: BinaryIO, resolve: Resolve | None) -> tuple[str, Any]:
    """Returns its name and its value. The name is empty at the end of a message."""
    line = stream.readline()
    if not line.endswith(b"\n"):
        raise EOFError
    name, kind, *words = line.decode().split() or ["", "none"]
    if kind == "text":
        return name, stream.read(int(words[0])).decode(errors="surrogateescape")
    if kind == "flag":
        return name, words[0] == "1"
    if kind in ("whole", "number"):
        return name, int(words[0]) if kind == "whole" else float(words[0])
    if kind in ("real", "complex"):
        return name, read_array(stream, complex if kind == "complex" else float, words)
    if kind == "packed":
        return name, read_array(stream, words[0], words[1:])
    if kind == "list":
        return name, [read_field(stream, resolve)[1] for _ in range(int(words[0]))]
    if kind == "table":
        return name, read_table(stream, int(words[0]), resolve)
    return name, resolve(int(words[0]), words[1]) if resolve and kind == "value" else None


def read_message(stream: BinaryIO, resolve: Resolve | None = None) -> dict[str, Any] | None:
    """Returns None once the other side has gone."""
    message = {}
    try:
        stream.read(SIZE.size)
        while (field := read_field(stream, resolve))[0]:
            message[field[0]] = field[1]
    except EOFError:
        return None
    return message


def framed(fields: list[bytes]) -> list[bytes]:
    """The parts of a whole message."""
    return [SIZE.pack(sum(map(len, fields)) + 1), *fields, b"\n"]


def text_field(name: str, text: str) -> list[bytes]:
    data = text.encode(errors="surrogateescape")
    return [f"{name} text {len(data)}\n".encode(), data]


def without_tensors(value: Any) -> Any:
    """The same with NumPy arrays for PyTorch's tensors, in lists too."""
    if isinstance(value, (list, tuple)):
        return [without_tensors(item) for item in value]
    if not hasattr(value, "detach"):
        return value
    tensor = value.detach().cpu()
    if getattr(tensor, "is_sparse", False):
        tensor = tensor.to_dense()
    for step in ("resolve_conj", "resolve_neg"):  # of views that are worked out only when read
        if hasattr(tensor, step):
            tensor = getattr(tensor, step)()
    try:
        return tensor.numpy()
    except TypeError:  # NumPy has no bfloat16, float8 or complex32
        return (tensor.cdouble() if "complex" in str(tensor.dtype) else tensor.float()).numpy()


def packed(name: str, array: Any) -> list[bytes]:
    kind, dtype = ("complex", complex) if array.dtype.kind == "c" else ("real", float)
    header = " ".join([name, kind, *map(str, array.shape)])
    return [header.encode(errors="replace") + b"\n", array.astype(dtype, copy=False).tobytes()]
