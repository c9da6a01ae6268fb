"""What the Python suites share."""

import contextlib
import json
import os
import subprocess
import sys
import textwrap
import time
import warnings

import numpy as np

SOURCE = os.environ["IMLAB_SOURCE"]


def lua(chunk):
    """What a chunk returns in the program itself, by way of JSON."""
    printed = f'print(require("imlab.native").encode_json({{(function() {chunk} end)()}}, true))'
    command = [os.environ["IMLAB"], "--quiet", "--plot", "none", "-e", printed]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)[0]


@contextlib.contextmanager
def raises(kind, *parts):
    caught = []
    try:
        yield caught
    except kind as problem:
        caught.append(problem)
        assert all(part in str(problem) for part in parts), problem
    else:
        raise AssertionError(f"expected {kind.__name__} with {parts}")


@contextlib.contextmanager
def warns(part):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield caught
    assert any(part in str(warning.message) for warning in caught), caught


def zero_forcing(y, h, n0, link):
    adjoint = h.conj().swapaxes(-1, -2)
    estimate = np.linalg.solve(adjoint @ h, adjoint @ y[..., None])[..., 0].swapaxes(1, 2)
    return {"x": estimate, "estimate": estimate}


def start(script, *launcher, **options):
    with open("script.py", "w") as file:
        file.write("import os, sys, time\nimport imlab as im\n" + textwrap.dedent(script))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    command = [*launcher, sys.executable, "-u", "script.py"]
    return subprocess.Popen(command, text=True, **pipes, **options)


def run(script, *launcher, typed="", **options):
    """Returns the output, the errors and the status."""
    process = start(script, *launcher, **options)
    return *process.communicate(typed, timeout=200), process.returncode


def eventually(condition):
    """The limit only keeps a broken build from hanging the suite."""
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)


def children(pid):
    with open(f"/proc/{pid}/task/{pid}/children") as file:
        return [int(word) for word in file.read().split()]


def is_running(pid):
    try:
        with open(f"/proc/{pid}/stat") as file:
            return file.read().rsplit(")")[-1].split()[0] != "Z"
    except OSError:
        return False
