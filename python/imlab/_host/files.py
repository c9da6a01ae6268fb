"""Loads a user's .py file, and answers the program's requests with its function."""

from __future__ import annotations

import importlib.util
import os
import re
import sys
import traceback
import types
from typing import Any, BinaryIO, Callable

from .calls import Host, Refusal
from .wire import framed, read_message, text_field

INSTALLED = ("/usr/", "/lib/", "/etc/", "/proc/", "/sys/", "/dev/")
# Of an installed package, its first __init__.py is enough to show that it was replaced.
INSIDE_A_LIBRARY = re.compile(
    r"/python3[^/]*/(?![^/]*-packages/)|-packages/[^/]+/(?!__init__\.py$).*\.py$"
)
LONGEST_TRACEBACK = 1500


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
    def ask(fields: list[bytes]) -> dict[str, Any]:
        answers.writelines(framed(fields))
        answers.flush()
        return read_message(requests) or sys.exit()

    request = read_message(requests) or sys.exit()
    path = os.fsdecode(request["load"].encode(errors="surrogateescape"))
    watch = FileWatch(path)
    while True:
        try:
            if "load" in request:
                function = load(path, request["entry"], request["arguments"])
                host, parts = Host(function, request["entry"], ask), []
            else:
                parts = list(host.answer(request))
        except BaseException as problem:  # sys.exit too
            parts = text_field("error", describe(problem))
        parts += text_field("files", watch.files())
        request = ask(parts + text_field("other_files", watch.new_other_files()))
