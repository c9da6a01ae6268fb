"""Makes the package's functions and classes from imlab's own catalogue of them."""

from __future__ import annotations

import inspect
import keyword
import re
import types
from inspect import Parameter
from typing import Any

from ._errors import Error, ImlabWarning
from ._host.wire import Record
from ._session import Handle, Session, current
from ._values import Batches, Curves, Sequence, Table, Value, call

CLASSES: dict[str, type[Value]] = {"table": Table, "function": Batches}


def python_name(name: str) -> str:
    return name + "_" if keyword.iskeyword(name) else name


def signature_of(entry: Record) -> inspect.Signature:
    """For help and for Tab. imlab itself checks the arguments."""
    parameters = [Parameter("self", Parameter.POSITIONAL_ONLY)] if ":" in entry.name else []
    for name in entry.places:
        parameters += [Parameter(python_name(name), Parameter.POSITIONAL_OR_KEYWORD, default=None)]
    if "rest" in entry:
        parameters += [Parameter(entry.rest, Parameter.VAR_POSITIONAL)]
    for name in entry["keys"]:
        if name not in entry.places:
            parameters += [Parameter(python_name(name), Parameter.KEYWORD_ONLY, default=None)]
    if entry.get("is_open"):
        parameters += [Parameter("options", Parameter.VAR_KEYWORD)]
    return inspect.Signature(parameters)


def function_of(entry: Record) -> Any:
    path, name = entry.name, re.split("[.:]", entry.name)[-1]

    def function(*arguments: Any, **keywords: Any) -> Any:
        return call(None, path, arguments, keywords)

    def method(self: Value, /, *arguments: Any, **keywords: Any) -> Any:
        return call(self, name, arguments, keywords)

    made: Any = method if ":" in path else function
    made.__name__ = made.__qualname__ = python_name(name)
    made.__module__, made.__doc__, made.__signature__ = "imlab", entry.text, signature_of(entry)
    return made


def members_of(table: Record) -> dict[str, Any]:
    """One such as im.lut can be called itself."""
    members = dict(table.constants)
    members.update((made.__name__, made) for made in map(function_of, table.functions))
    for name, inner in table.tables:
        holder = function_of(inner.call) if "call" in inner else types.ModuleType(name, inner.text)
        holder.__dict__.update(members_of(inner))
        members[name] = holder
    return members


def field_of(name: str, text: str) -> property:
    return property(lambda self: self._get(name), doc=text)


def class_of(entry: Record) -> type[Value]:
    members: dict[str, Any] = {"__slots__": (), "__module__": "imlab", "__doc__": entry.text}
    members.update((python_name(name), field_of(name, text)) for name, text in entry.fields)
    members.update((made.__name__, made) for made in map(function_of, entry.methods))
    base = Curves if entry.name in ("result", "curve") else Sequence if entry.is_list else Value
    return type(entry.name.capitalize(), (base,), members)


def wrap(handle: Handle, name: str) -> Value:
    value = object.__new__(CLASSES.get(name, Value))
    object.__setattr__(value, "_handle", handle)
    return value


def help(topic: str | None = None) -> None:
    """Prints imlab's help on a function, a parameter or a term, or else the list of topics."""
    if topic is None or isinstance(topic, str):
        print(current().request("help", name=topic)["result"])
    else:
        print(inspect.getdoc(topic))


def public_names() -> dict[str, Any]:
    Session.wrap = wrap
    try:
        catalogue = current().request("catalogue")["result"]
    except Error as problem:
        raise ImportError(str(problem), name="imlab") from None
    classes = {entry.name: class_of(entry) for entry in catalogue.classes}
    CLASSES.update(classes)
    names = members_of(catalogue.im)
    names.update((made.__name__, made) for made in classes.values())
    return {**names, "Error": Error, "ImlabWarning": ImlabWarning, "help": help}
