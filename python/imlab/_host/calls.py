"""Calls a user's detector, estimator, equalizer or stage, and checks what it returns."""

from __future__ import annotations

import inspect
from typing import Any, Callable, Iterator

from .wire import packed, text_field, without_tensors

# Sends these fields to imlab, and returns its reply.
Ask = Callable[[list[bytes]], dict[str, Any]]


class Refusal(Exception):
    """A mistake of the user's that needs no traceback."""


class Link(dict):
    """A link's fields, as link.tx or link["tx"]."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"this link has no field {name!r}; it has {', '.join(self)}")
        return self[name]


class Options(dict):
    """The code's options, as link.options.bits or link.options["bits"]."""

    def __getattribute__(self, name: str) -> Any:  # an option goes before a method of its name
        return self[name] if name in self else super().__getattribute__(name)

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"there is no option {name!r}; it has {', '.join(self) or 'none'}")


def as_array(name: str, value: Any) -> Any:
    import numpy as np

    array = np.asarray(without_tensors(value))
    if "float" in array.dtype.name:  # also the short floats of JAX and TensorFlow
        return array.astype(float, copy=False)
    if name == "bits" and array.dtype.kind == "U" and array.size > 0:  # strings, as in Lua
        return np.array([list(map(int, word)) for word in array.flat]).reshape(*array.shape, -1)
    return array


def numbers(name: str, value: Any) -> Any:
    try:
        array = as_array(name, value)
    except Exception as problem:
        reason = f"{type(problem).__name__}: {problem}".splitlines()[0][:200]
        raise Refusal(f"the answer's {name} cannot be made an array: {reason}") from None
    if array.dtype.kind not in "biufc" or array.size == 0:
        raise Refusal(f"the answer's {name} is {value!r:.60}; expected an array of numbers")
    return array


def array_field(name: str, value: Any) -> list[bytes]:
    return packed("answer." + "_".join(name.split()), numbers(name, value))


def one_frame(variance: Any, shape: tuple[int, ...]) -> Any:
    """An estimate's variance without the axis b. With all the axes of h, any may have length 1."""
    import numpy as np

    array = numbers("variance", variance)
    if array.ndim < len(shape):
        return array
    try:
        return np.broadcast_to(array, shape)[0]
    except ValueError:
        raise Refusal(f"the answer's variance has the shape {array.shape}, and h {shape}") from None


def takes(function: Callable[..., Any], arguments: list[Any]) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    except ValueError:  # compiled code need not say
        pass
    return True


class Random:
    """imlab's random values, which follow from the seed, the frame and the order of the calls."""

    def __init__(self, ask: Ask) -> None:
        self.ask = ask

    def draw(self, kind: str, sizes: tuple[Any, ...]) -> Any:
        import numpy as np

        shape = np.array(sizes[0] if len(sizes) == 1 else sizes).reshape(-1)
        if len(shape) > 4 or len(shape) and (shape.dtype.kind not in "iu" or shape.min() < 1):
            raise ValueError(f"random.{kind} takes up to four sizes, each 1 or more, not {sizes}")
        reply = self.ask(text_field("draw", kind) + packed("count", shape.prod(keepdims=True)))
        if "error" in reply:
            raise ValueError(f"random.{kind}: {reply['error']}")
        return reply["values"].reshape(tuple(shape))[()]

    def normal(self, *sizes: Any) -> Any:
        return self.draw("normal", sizes)

    def uniform(self, *sizes: Any) -> Any:
        return self.draw("uniform", sizes)


class Host:
    """Answers imlab's requests for one function."""

    def __init__(self, function: Callable[..., Any], entry: str, ask: Ask) -> None:
        self.function, self.entry, self.ask = function, entry, ask
        self.links: dict[int, Link] = {}

    def link_of(self, request: dict[str, Any]) -> Link:
        fields = {name[5:]: value for name, value in request.items() if name.startswith("link.")}
        for value in fields.values():
            if hasattr(value, "setflags"):
                value.setflags(write=False)  # it serves all later calls too
        if fields:
            self.links[request["slot"]] = Link(fields)
        link = Link(self.links[request["slot"]])
        names = [name for name in link if name.startswith("options.")]
        link["options"] = Options({name.split(".")[1]: link.pop(name) for name in names})
        return link

    def answer(self, request: dict[str, Any]) -> Iterator[bytes]:
        yield from getattr(self, self.entry)(request)

    def call(self, *given: Any) -> Any:
        """As in Lua, the function may leave out the last arguments."""
        arguments = list(given)
        while len(arguments) > 1 and not takes(self.function, arguments):
            arguments.pop()
        return self.function(*arguments)

    def estimate(self, request: dict[str, Any]) -> Iterator[bytes]:
        y, pilots = request["y"][None], request["pilots"]
        answer = self.call(y, pilots, request["n0"], self.link_of(request))
        answer = answer if isinstance(answer, dict) else {"h": answer}
        if answer.get("h") is None or set(answer) - {"h", "variance"}:
            found = ", ".join(str(name) for name in answer if answer[name] is not None)
            raise Refusal(
                f"it returned {found or 'nothing'}; "
                "expected h[b, s, k, r, t], or a dict with h and variance"
            )
        shape = y.shape + pilots.shape[-1:]
        h = numbers("h", answer["h"])
        if h.shape != shape:
            raise Refusal(f"the answer's h has the shape {h.shape}; [b, s, k, r, t] is {shape}")
        yield from packed("answer.h", h[0])
        if answer.get("variance") is not None:
            yield from packed("answer.variance", one_frame(answer["variance"], shape))

    def equalize(self, request: dict[str, Any]) -> Iterator[bytes]:
        answer = self.call(request["y"], request["h"], request["n0"], self.link_of(request))
        if not isinstance(answer, dict) or set(answer) != {"estimate", "variance"}:
            found = ", ".join(map(str, answer)) if isinstance(answer, dict) else ""
            raise Refusal(
                f"it returned {found or type(answer).__name__}; "
                "expected a dict with estimate and variance"
            )
        for name, value in answer.items():
            yield from array_field(name, value)

    def stage(self, request: dict[str, Any]) -> list[bytes]:
        random, link = Random(self.ask), self.link_of(request)
        answer = self.call(request["samples"], random, request["n0"], link)
        if answer is None or isinstance(answer, dict):
            raise Refusal(
                f"it returned {type(answer).__name__}; "
                "expected the samples, in the shape that they came in"
            )
        return array_field("samples", answer)

    def detect(self, request: dict[str, Any]) -> Iterator[bytes]:
        arguments = [request["y"], request["h"], request["n0"], self.link_of(request)]
        if "prior" in request:
            arguments.append(request["prior"])
            if not takes(self.function, arguments):
                raise Refusal(
                    "it takes no priors; "
                    "define detect(y, h, n0, link, prior=None), or set iterations = 1"
                )
        answer = self.function(*arguments)
        if not isinstance(answer, dict):
            raise Refusal(f"it returned {type(answer).__name__}; expected a dict with x or bits")
        for name, value in answer.items():
            if value is not None and (request["exposing"] or name in ("x", "bits", "bit_llr")):
                yield from array_field(str(name), value)
