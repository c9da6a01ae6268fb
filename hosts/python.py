"""Runs a user's code for imlab. lua/imlab/own/wire.lua describes the messages."""

from __future__ import annotations

import sys

if sys.path[0] == "":  # the current folder, whose files must not stand in for the modules below
    del sys.path[0]

import faulthandler  # noqa: E402
import importlib.util  # noqa: E402
import inspect  # noqa: E402
import os  # noqa: E402
import re  # noqa: E402
import struct  # noqa: E402
import traceback  # noqa: E402
import types  # noqa: E402
from typing import Any, BinaryIO, Callable, Iterator  # noqa: E402

SIZE = struct.Struct("=Q")
INSTALLED = ("/usr/", "/lib/", "/etc/", "/proc/", "/sys/", "/dev/")
# Of an installed package, its first __init__.py is enough to show that it was replaced.
INSIDE_A_LIBRARY = re.compile(
    r"/python3[^/]*/(?![^/]*-packages/)|-packages/[^/]+/(?!__init__\.py$).*\.py$"
)
LONGEST_TRACEBACK = 1500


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


class FileWatch:
    """Notes the files that are read, since an edit to them changes what the code does.

    The user's own make its fingerprint. The others only make imlab load it again when stepping.
    """

    def __init__(self, main_file: str) -> None:
        self.folder = os.path.dirname(os.path.abspath(main_file)) + "/"
        self.read: set[str] = set()
        self.written: set[str] = set()
        self.others: set[str] = set()
        self.reported: set[str] = set()
        sys.addaudithook(self.note)

    def note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec" and self.is_users(os.path.abspath(arguments[0].co_filename)):
            self.note_names(arguments[0])
        if event != "open" or isinstance(arguments[0], int):
            return
        path = os.path.abspath(os.fsdecode(arguments[0]))
        if "/__pycache__/" in path and path.endswith(".pyc"):
            path = importlib.util.source_from_cache(path)
        if arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self.written.add(path)
        elif self.is_users(path):
            self.read.add(path)
        elif not path.startswith(INSTALLED) and not INSIDE_A_LIBRARY.search(path):
            self.others.add(path)

    def note_names(self, code: types.CodeType) -> None:
        """Libraries in C open files unseen, so any text in the code that names a file counts."""
        for constant in code.co_consts:
            if isinstance(constant, types.CodeType):
                self.note_names(constant)
            elif isinstance(constant, str):
                for path in (constant, self.folder + constant):
                    if os.path.isfile(path):
                        self.others.add(os.path.abspath(path))

    def is_users(self, path: str) -> bool:
        if "-packages/" in path or path.startswith(os.path.dirname(os.__file__) + "/"):
            return False
        is_hidden = "/.cache/" in path or "/.config/" in path
        return path.startswith(self.folder) or not (path.startswith(INSTALLED) or is_hidden)

    def files(self) -> str:
        return "\n".join(path for path in self.read - self.written if os.path.isfile(path))

    def new_other_files(self) -> str:
        new = (self.others | self.written) - self.reported
        self.reported |= new
        return "\n".join(new)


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


def packed(name: str, array: Any) -> list[bytes]:
    kind, dtype = ("complex", complex) if array.dtype.kind == "c" else ("real", float)
    header = " ".join([name, kind, *map(str, array.shape)])
    return [header.encode(errors="replace") + b"\n", array.astype(dtype, copy=False).tobytes()]


def module_name(path: str) -> str:
    """The name that imports this file, as the workers of multiprocessing must, if it has one."""
    name = os.path.splitext(os.path.basename(path))[0]
    return "detector" if "." in name or name in sys.modules else name


def load(path: str, entry: str, arguments: str) -> Callable[..., Any]:
    if importlib.util.find_spec("numpy") is None:
        raise Refusal(
            f"the python3 on the PATH, {sys.executable}, has no NumPy; install it "
            "(Debian: python3-numpy), or activate an environment that has it"
        )
    import numpy  # noqa: F401

    sys.path.insert(0, os.path.dirname(os.path.abspath(path)))
    sys.argv = [path]
    vars(sys.modules["__main__"]).pop("__file__", None)  # or those workers would look for <stdin>
    module = types.ModuleType(module_name(path))
    sys.modules["detector"] = sys.modules[module.__name__] = module
    module.__file__ = os.path.abspath(path)
    with open(path, "rb") as source:
        exec(compile(source.read(), path, "exec", dont_inherit=True), module.__dict__)
    if not callable(getattr(module, entry, None)):
        raise Refusal(f"it defines no function {entry}({arguments})")
    return getattr(module, entry)


def takes(function: Callable[..., Any], arguments: list[Any]) -> bool:
    try:
        inspect.signature(function).bind(*arguments)
    except TypeError:
        return False
    return True


class Random:
    """imlab's random values, which follow from the seed, the frame and the order of the calls."""

    def __init__(self, host: Host) -> None:
        self.host = host

    def draw(self, kind: str, sizes: tuple[Any, ...]) -> Any:
        import numpy as np

        shape = np.array(sizes[0] if len(sizes) == 1 else sizes).reshape(-1)
        if len(shape) > 4 or len(shape) and (shape.dtype.kind not in "iu" or shape.min() < 1):
            raise ValueError(f"random.{kind} takes up to four sizes, each 1 or more, not {sizes}")
        self.host.send(text_field("draw", kind) + packed("count", shape.prod(keepdims=True)))
        reply = read_request(self.host.requests) or sys.exit()
        return reply["values"].reshape(tuple(shape))[()]

    def normal(self, *sizes: Any) -> Any:
        return self.draw("normal", sizes)

    def uniform(self, *sizes: Any) -> Any:
        return self.draw("uniform", sizes)


class Host:
    def __init__(self, requests: BinaryIO, answers: BinaryIO) -> None:
        self.requests, self.answers = requests, answers
        self.links: dict[int, Link] = {}

    def send(self, fields: list[bytes]) -> None:
        self.answers.writelines([SIZE.pack(sum(map(len, fields)) + 1), *fields, b"\n"])
        self.answers.flush()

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
        if "load" in request:
            self.entry = request["entry"]
            self.function = load(request["load"], self.entry, request["arguments"])
        else:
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
        answer = self.call(request["samples"], Random(self), request["n0"], self.link_of(request))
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


def describe(problem: BaseException) -> str:
    """The exception's last line, and then its traceback without this file's levels."""
    if isinstance(problem, Refusal):
        return str(problem)
    report = traceback.TracebackException.from_exception(problem)
    report.stack[:] = [level for level in report.stack if level.filename != "<stdin>"]
    lines = "".join(report.format()).rstrip()
    if len(lines) > LONGEST_TRACEBACK:
        lines = lines[: LONGEST_TRACEBACK // 2] + "\n  ...\n" + lines[-LONGEST_TRACEBACK // 2:]
    first = f"{type(problem).__name__}: {problem}".splitlines()[0].rstrip(": ")
    return first[:200] + "\n" + lines


def serve(requests: BinaryIO, answers: BinaryIO) -> None:
    host = Host(requests, answers)
    while request := read_request(requests):
        if "load" in request:
            watch = FileWatch(request["load"])
        try:
            parts = list(host.answer(request))
        except BaseException as problem:  # sys.exit too
            parts = text_field("error", describe(problem))
        parts += text_field("files", watch.files())
        host.send(parts + text_field("other_files", watch.new_other_files()))


sys.dont_write_bytecode = True  # which would hide an edit within the same second
faulthandler.enable()
serve(open(3, "rb"), open(4, "wb"))
