"""Requests to imlab. During one, imlab may call this program's functions, and Ctrl-C may come."""

from __future__ import annotations

import atexit
import bdb
import collections
import contextlib
import itertools
import os
import signal
import sys
import threading
import time
import traceback
from typing import Any, Callable

from . import _output
from ._encoding import encode
from ._errors import Error
from ._functions import Function
from ._host.calls import Refusal
from ._host.wire import text_field
from ._program import ADVICE, PROTOCOL, Program

# A second Ctrl-C, this long after one that imlab has not obeyed, ends it.
PATIENCE_SECONDS = 5

ERROR_CLASSES = {"AttributeError": AttributeError, "IndexError": IndexError}


class Handle:
    """A value that stays in imlab until Python drops this."""

    __slots__ = ("session", "number")

    def __init__(self, session: Session, number: int) -> None:
        self.session, self.number = session, number

    def __del__(self) -> None:
        self.session.dropped.append(self.number)  # this may run in the middle of a message


class Call:
    """What has happened during one request."""

    def __init__(self) -> None:
        self.output = _output.Output()
        self.interrupts: list[float] = []  # their times
        self.failures: dict[str, Exception] = {}  # of users' functions, by what imlab was told
        self.escape: BaseException | None = None  # which ends the call, as sys.exit does

    def error_of(self, answer: dict[str, Any]) -> BaseException:
        message = answer["error"]
        if self.interrupts or answer.get("is_stopped") and message == "interrupted":
            return KeyboardInterrupt()
        if "error_class" in answer:
            return ERROR_CLASSES[answer["error_class"]](message)
        error: Exception = Error(message)
        for told, failure in self.failures.items():
            if told in message:
                error, note = failure, "imlab: " + message.split(told)[0].rstrip(": ")
                vars(error)["__notes__"] = [*getattr(error, "__notes__", []), note]
        if "result" in answer:
            vars(error)["partial_result"] = answer["result"]
        return error


def place_in_program() -> list[tuple[Any, int]]:
    return [(frame.f_code, frame.f_lasti) for frame in _output.callers()]


class Session:
    """One imlab, with the values and the functions that the two sides hold of each other."""

    # Makes a value of a handle and the name of its class.
    wrap: Callable[[Handle, str], Any]

    def __init__(self) -> None:
        self.program = Program()
        self.lock = threading.RLock()
        self.dropped: collections.deque[int] = collections.deque()
        self.functions: dict[int, Function] = {}
        self.numbers = itertools.count(1)
        self.calls: list[Call] = []  # a user's function may make requests of its own
        self.is_waiting = False  # for imlab, and not in a user's code
        self.stopped_at: list[tuple[Any, int]] | None = None
        self.earlier_handler: Any = signal.default_int_handler
        self.greet()

    def greet(self) -> None:
        greeting = {"is_notebook": _output.is_notebook(), "python": sys.executable or None}
        try:
            protocol = self.request("greet", **greeting).get("result")
        except Error:
            protocol = None
        if protocol != PROTOCOL:
            self.program.close()
            what = "is of another release than this package, so"
            if not protocol:  # as under the launcher of another MPI
                what = "has not answered. Unless it has printed another reason,"
            raise Error(f"{self.program.path} {what} install the two from one clone. {ADVICE}")
        if shell := _output.shell():
            shell.events.register("pre_run_cell", self.forget_stop)

    def forget_stop(self, *_: Any) -> None:
        self.stopped_at = None

    def is_stopped(self) -> bool:
        """After Ctrl-C in a sweep, no other starts in the same cell, or in the same loop."""
        if self.stopped_at is None:
            return False
        here = place_in_program()
        is_same = len(here) == len(self.stopped_at) and all(
            now[0] is then[0] and now[1] == then[1] for now, then in zip(here, self.stopped_at)
        )
        return is_same or bool(_output.shell())

    def encode(self, name: str, value: Any) -> list[bytes]:
        return encode(name, value, self.refer)

    def refer(self, value: Any) -> str | None:
        handle = value._handle if hasattr(type(value), "_handle") else None
        if handle and handle.session is not self:
            raise handle.session.loss()
        if handle:
            return f"value {handle.number}"
        if not callable(value):
            return None
        self.functions[number := next(self.numbers)] = Function(value)
        return f"function {number}"

    def resolve(self, number: int, name: str) -> Any:
        return Session.wrap(Handle(self, number), name)

    def loss(self) -> Error:
        return Error(f"this value is gone, since {self.program.end}; make it again")

    def request(self, action: str, **fields: Any) -> dict[str, Any]:
        if self.program.end:  # before the lock, which another thread may have held at a fork
            raise self.loss()
        with self.lock:
            if self.program.end:
                raise self.loss()
            parts = self.parts_of(action, fields)
            call = Call()
            answer = self.without_interrupts(call, lambda: self.converse(call, parts))
            if call.escape:
                raise call.escape
            if "error" in answer:
                if answer["error"] == "interrupted":
                    self.forget_stop()
                raise call.error_of(answer)
            if call.interrupts and not answer.get("is_stopped"):
                raise KeyboardInterrupt
            if call.interrupts:
                self.stopped_at = place_in_program()
            return answer

    def parts_of(self, action: str, fields: dict[str, Any]) -> list[bytes]:
        parts = text_field("action", action)
        for name, value in fields.items():
            parts += self.encode(name, value)
        if action == "call":
            with contextlib.suppress(FileNotFoundError):  # the folder has been removed
                parts += self.encode("folder", os.getcwdb())
            if self.is_stopped():
                parts += self.encode("is_stopped", True)
        if self.dropped:
            parts += self.encode("dropped", [self.dropped.pop() for _ in range(len(self.dropped))])
        return parts

    def without_interrupts(self, call: Call, action: Callable[[], Any]) -> Any:
        """Ctrl-C goes to imlab meanwhile. A KeyboardInterrupt could cut a message short."""
        is_main = threading.current_thread() is threading.main_thread()
        earlier = signal.getsignal(signal.SIGINT) if is_main and not self.calls else None
        was_waiting, depth = self.is_waiting, len(self.calls)
        try:
            self.calls.append(call)
            if callable(earlier):
                if earlier != self.on_interrupt:  # which pdb may have put back
                    self.earlier_handler = earlier
                signal.signal(signal.SIGINT, self.on_interrupt)
            self.is_waiting = True
            return action()
        finally:
            del self.calls[depth:]
            if callable(earlier):
                signal.signal(signal.SIGINT, self.earlier_handler)
            self.is_waiting = was_waiting

    def on_interrupt(self, number: int, frame: Any) -> None:
        if not (self.is_waiting and self.calls):
            return self.earlier_handler(number, frame)
        times = self.calls[-1].interrupts
        if times and time.monotonic() > times[0] + PATIENCE_SECONDS:
            self.program.process.kill()
        self.interrupt(self.calls[-1])

    def interrupt(self, call: Call, escape: BaseException | None = None) -> None:
        call.escape = call.escape or escape
        call.interrupts.append(time.monotonic())
        self.program.interrupt()

    def converse(self, call: Call, parts: list[bytes]) -> dict[str, Any]:
        answer = self.exchange(call, parts)
        # A signal that came too late for this request must not meet the next.
        absorbed = 0
        while len(self.calls) == 1 and absorbed < len(call.interrupts):
            absorbed = len(call.interrupts)
            self.exchange(call, text_field("action", "nothing"))
        return answer

    def exchange(self, call: Call, parts: list[bytes]) -> dict[str, Any]:
        """Sends a message, and attends to imlab until it answers that."""
        try:
            self.program.send(parts)
            while True:
                message = self.next_message(call)
                if "function" in message:
                    self.program.send(self.run_function(call, message))
                elif "notice" in message:
                    self.show(call, message)
                else:
                    break
        except BaseException:  # the two sides have lost their turns
            self.program.close(is_idle=False)
            raise
        for number in message.get("dropped", ()):
            self.functions.pop(number, None)
        return message

    def next_message(self, call: Call) -> dict[str, Any]:
        while True:
            try:
                self.program.wait()
            except BaseException as escape:  # from the handler of another signal
                if self.program.end:
                    raise self.loss() from None
                self.interrupt(call, escape)
            else:
                return self.program.receive(self.resolve)

    def show(self, call: Call, notice: dict[str, Any]) -> None:
        try:
            if not (call.escape and notice["notice"] in ("warning", "stdout")):
                call.output.show(notice)
        except BaseException as escape:  # such as a warning that a filter has made an error
            self.interrupt(call, escape)

    def run_function(self, call: Call, request: dict[str, Any]) -> list[bytes]:
        """Here Ctrl-C raises KeyboardInterrupt as usual, which a debugger may catch."""
        function = self.functions[request["function"]]
        if call.interrupts and request["entry"] not in ("fingerprint", "accept_changes"):
            return text_field("error", "interrupted")
        try:
            try:
                self.is_waiting = False
                return function.answer(request, self.ask_for_draws, self.encode)
            finally:
                self.is_waiting = True
        except Refusal as refusal:
            return text_field("error", str(refusal))
        except BaseException as failure:
            if isinstance(failure, Exception) and not isinstance(failure, bdb.BdbQuit):
                first_line = traceback.format_exception_only(type(failure), failure)[0].strip()
                told = ascii(first_line)[1:-1][:100]
                call.failures[told] = failure
                return text_field("error", told)
            self.interrupt(call, None if isinstance(failure, KeyboardInterrupt) else failure)
            return text_field("error", "interrupted")

    def ask_for_draws(self, parts: list[bytes]) -> dict[str, Any]:
        if not self.calls:
            raise Error("a stage's `random` serves only while that stage runs")
        self.is_waiting = True
        try:
            return self.exchange(self.calls[-1], parts)
        finally:
            self.is_waiting = False


_current: Session | None = None
_starting = threading.Lock()


def current() -> Session:
    """The running imlab. After its end, which a call has reported, a new one."""
    global _current
    with _starting:
        if _current is None or _current.program.end:
            _current = Session()
        return _current


def _close() -> None:
    if _current:
        _current.program.close(is_idle=not _current.calls)


def _disown() -> None:
    global _starting
    _starting = threading.Lock()
    if _current:
        _current.program.disown()


atexit.register(_close)
os.register_at_fork(after_in_child=_disown)
