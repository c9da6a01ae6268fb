"""The imlab process: finding it, starting it, its messages, and its end."""

from __future__ import annotations

import fcntl
import os
import shutil
import signal
import socket
import subprocess
from pathlib import Path
from typing import Any

from ._errors import Error
from ._host import wire

# lua/imlab/python/init.lua has the same number.
PROTOCOL = 1

# After SIGTERM, imlab takes up to ten seconds to save a sweep.
EXIT_SECONDS = 12
LARGEST_JOINED = 1 << 16

ADVICE = (
    "In a clone of imlab, scripts/package builds a .deb to install, and scripts/run --version "
    "builds build/imlab. Put the program on the PATH, or set IMLAB to its path."
)


def find() -> str:
    """By IMLAB, beside the package, or on the path."""
    if chosen := os.environ.get("IMLAB"):
        if found := shutil.which(chosen):
            return os.path.abspath(found)
        raise Error(f"IMLAB is {chosen!r}, which is no program. {ADVICE}")
    package = Path(__file__).resolve().parent
    beside = [package / "imlab", package.parent / "imlab"]
    if package.parent.name == "python":  # in a clone
        beside.append(package.parents[1] / "build/imlab")
    elif len(package.parents) > 3:  # in PREFIX/lib/python3/dist-packages
        beside.append(package.parents[3] / "bin/imlab")
    for path in [*map(str, beside), "imlab"]:
        if found := shutil.which(path):
            return os.path.abspath(found)
    raise Error(f"The package imlab needs the program imlab, which is not here. {ADVICE}")


def launcher_files() -> list[int]:
    """MPICH's mpirun talks to its ranks through a descriptor, which imlab must get."""
    try:
        os.fstat(number := int(os.environ["PMI_FD"]))
    except (KeyError, ValueError, OSError):
        return []
    return [number]


class Program:
    """It has a session of its own, so Ctrl-C reaches it only when Python passes that on."""

    def __init__(self) -> None:
        self.path = find()
        self.end: str | None = None  # why it is gone
        self.socket, theirs = socket.socketpair()
        their_lifeline, self.lifeline = os.pipe()
        try:
            self.process = subprocess.Popen(
                [self.path, "-e", f'require("imlab.python").serve({theirs.fileno()})'],
                stdin=their_lifeline,
                pass_fds=[theirs.fileno(), *launcher_files()],
                start_new_session=True,
            )
            # However Python ends, its end of the pipe closes, and the kernel then signals imlab.
            fcntl.fcntl(their_lifeline, fcntl.F_SETOWN, self.process.pid)
            fcntl.fcntl(their_lifeline, fcntl.F_SETSIG, signal.SIGTERM)
            fcntl.fcntl(their_lifeline, fcntl.F_SETFL, os.O_ASYNC)
        except OSError as problem:
            self.socket.close()
            os.close(self.lifeline)
            raise Error(f"{self.path} did not start: {problem.strerror}. {ADVICE}") from None
        finally:
            theirs.close()
            os.close(their_lifeline)
        self.socket.settimeout(None)  # whatever socket.setdefaulttimeout has said
        # Unlike socket.makefile, this reads in C alone, where no signal's handler can lose bytes.
        self.stream = open(self.socket.fileno(), "rb", closefd=False)

    def send(self, fields: list[bytes]) -> None:
        parts = wire.framed(fields)
        try:
            for part in [b"".join(parts)] if sum(map(len, parts)) < LARGEST_JOINED else parts:
                self.socket.sendall(part, socket.MSG_NOSIGNAL)
        except ConnectionError:
            pass  # the wait for an answer finds out why

    def wait(self) -> None:
        """Returns when a message begins. An exception here leaves none half read."""
        try:
            self.stream.peek(1)
        except ConnectionError:
            pass

    def receive(self, resolve: wire.Resolve) -> dict[str, Any]:
        try:
            message = wire.read_message(self.stream, resolve)
        except ConnectionError:
            message = None
        if message is None:
            self.close()
            raise Error(f"{self.end}. Its values are gone, and the next call starts a new one")
        return message

    def interrupt(self) -> None:
        self.process.send_signal(signal.SIGINT)

    def close(self, is_idle: bool = True) -> None:
        """An idle imlab ends by itself, under MPI together with the other ranks."""
        if self.end:
            return
        self.end = "imlab has ended"
        self.socket.shutdown(socket.SHUT_RDWR)
        if not is_idle:
            self.process.terminate()
        try:
            status = self.process.wait(None if is_idle else EXIT_SECONDS)
        except subprocess.TimeoutExpired:
            self.process.kill()
            status = self.process.wait()
        finally:
            os.close(self.lifeline)
        self.stream.close()
        self.socket.close()
        if status < 0:
            self.end += f" by signal {-status}, {signal.strsignal(-status)}"
        else:
            self.end += f" with the status {status}"

    def disown(self) -> None:
        """In a fork of Python, which must neither talk to it nor keep it alive."""
        if not self.end:
            self.end = "this process is a fork, and has an imlab of its own"
            os.close(self.socket.detach())
            os.close(self.lifeline)
            self.process.returncode = 0
