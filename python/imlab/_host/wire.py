"""The messages between imlab and Python, which lua/imlab/own/wire.lua describes."""

from __future__ import annotations

import os
import struct
from typing import Any, BinaryIO

SIZE = struct.Struct("=Q")


def read_value(stream: BinaryIO, kind: str, sizes: list[str]) -> Any:
    if kind == "text":
        return os.fsdecode(stream.read(int(sizes[0])))
    if kind == "flag":
        return sizes[0] == "1"
    if kind in ("whole", "number"):
        return int(sizes[0]) if kind == "whole" else float(sizes[0])
    import numpy as np

    values = np.empty([int(size) for size in sizes], complex if kind == "complex" else float)
    stream.readinto(values.reshape(-1).view(np.uint8))  # type: ignore[attr-defined]
    return values


def read_request(stream: BinaryIO) -> dict[str, Any] | None:
    if not stream.read(SIZE.size):
        return None
    request = {}
    while (line := stream.readline().decode()).strip():
        name, kind, *sizes = line.split()
        request[name] = read_value(stream, kind, sizes)
    return request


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
