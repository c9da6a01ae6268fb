"""What all of imlab's values can do. _api.py gives each class its own fields and methods."""

from __future__ import annotations

import keyword
import operator
from typing import Any, Iterator

import numpy as np

from ._host.wire import Record
from ._session import Handle, current


def imlab_name(name: str) -> str:
    """`with_` is imlab's `with`, and likewise for Python's other keywords."""
    return name[:-1] if name.endswith("_") and keyword.iskeyword(name[:-1]) else name


def result_of(answer: dict[str, Any]) -> Any:
    if "results" in answer:
        return tuple(values[0] if values else None for values in answer["results"])
    result = answer.get("result")
    if isinstance(result, np.ndarray):
        result = result.astype(int) if answer.get("is_bits") else result
        result.setflags(write=not answer.get("is_read_only"))  # a change would not reach imlab
    return Record() if answer.get("is_dict") and result == [] else result


def call(owner: Value | None, name: str, arguments: tuple[Any, ...], named: dict[str, Any]) -> Any:
    """Calls a function of `im` by its whole name, or a method of the owner."""
    keywords = {imlab_name(key): value for key, value in named.items()}
    given = [*enumerate(arguments, 1), *keywords.items()]
    nones = [key for key, value in given if value is None]
    fields = {"arguments": arguments, "keywords": keywords, "nones": nones}
    answer = (current() if owner is None else owner._handle.session).request(
        "call", name=name, owner=owner, **{key: field for key, field in fields.items() if field}
    )
    return owner if answer.get("is_owner") else result_of(answer)


class Value:
    """A value that lives in imlab."""

    __slots__ = ("_handle",)
    _handle: Handle

    def __init__(self, *_: Any, **__: Any) -> None:
        raise TypeError(f"imlab's functions make a {type(self).__name__}; see its help")

    def _ask(self, action: str, **fields: Any) -> Any:
        return result_of(self._handle.session.request(action, owner=self, **fields))

    def _get(self, name: str) -> Any:
        answer = self._handle.session.request("get", owner=self, name=name)
        if answer.get("is_method"):
            return lambda *arguments, **keywords: call(self, name, arguments, keywords)
        return result_of(answer)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._get(imlab_name(name))

    def __setattr__(self, name: str, given: Any) -> None:
        self._ask("set", name=name, given=given)

    def __repr__(self) -> str:
        end = self._handle.session.program.end
        return f"<a {type(self).__name__} that is gone: {end}>" if end else self._ask("show")

    def _repr_html_(self) -> str:
        return self._ask("html")

    def __eq__(self, other: object) -> bool:
        return self._ask("equal", given=other) if isinstance(other, Value) else NotImplemented

    def __hash__(self) -> int:
        return hash(type(self))  # only imlab knows which are equal

    def __deepcopy__(self, _: Any = None) -> Any:
        """Only frames and look-up tables can change."""
        if type(self).__name__ == "Lut":
            return call(None, "im.lut", (self,), {})
        return self.copy() if hasattr(type(self), "copy") else self

    __copy__ = __deepcopy__

    def __reduce__(self) -> Any:
        raise TypeError(
            f"a {type(self).__name__} lives in imlab, and cannot be pickled; "
            "hand on its parameters or its arrays, or use save and im.load"
        )

    def _fingerprint(self) -> str:
        """A result prints its speed, which no two runs share."""
        return "" if isinstance(self, Curves) else repr(self)


class Sequence(Value):
    """A value with items, from 0."""

    __slots__ = ()

    def __len__(self) -> int:
        return self._ask("length")

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        return self._ask("item", index=operator.index(index))

    def __setitem__(self, index: int, given: Any) -> None:
        self._ask("set_item", index=operator.index(index), given=given)

    def __iter__(self) -> Iterator[Any]:
        return (self[index] for index in range(len(self)))


class Curves(Sequence):
    """A result, or one of its curves."""

    __slots__ = ()

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each point: its curve's label, its numbers, and its link."""
        try:
            import pandas  # type: ignore
        except ImportError:
            raise ImportError("to_pandas needs pandas (Debian: python3-pandas)") from None
        rows = []
        for curve in self._ask("rows"):
            link = {cell[0]: cell[1] if cell[1:] else None for cell in curve.link}
            for point in curve.points:
                rows.append({"label": curve.label, **dict(point), "kind": curve.kind, **link})
        return pandas.DataFrame(rows)


class Table(Sequence):
    """A list, or numbers by name, that prints as a table."""

    __slots__ = ()

    def keys(self) -> list[str]:
        return self._ask("names")

    def __len__(self) -> int:
        return super().__len__() or len(self.keys())

    def __iter__(self) -> Iterator[Any]:
        return iter(self.keys()) if self.keys() else super().__iter__()

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and key not in self.keys():
            raise KeyError(f"{key}; it has {', '.join(self.keys())}")
        return self._get(key) if isinstance(key, str) else super().__getitem__(key)


class Batches(Value):
    """What im.batches returns: an iterator."""

    __slots__ = ()

    def __iter__(self) -> Batches:
        return self

    def __next__(self) -> Any:
        if (value := self._ask("next")) is None:
            raise StopIteration
        return value

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"batches have no field {name!r}; take one with next() or a for loop")
