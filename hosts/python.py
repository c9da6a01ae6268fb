"""Starts the process for a user's .py file. imlab adds a last line, which calls run."""

import sys

if sys.path[0] == "":  # the current folder, whose files must not stand in for the modules below
    del sys.path[0]

import faulthandler  # noqa: E402
import types  # noqa: E402


def run(*sources: "list[str]") -> None:
    """Takes the name and text of each module of python/imlab/_host. The last of them serves."""
    sys.dont_write_bytecode = True  # which would hide an edit within the same second
    faulthandler.enable()
    sys.modules["imlab_host"] = types.ModuleType("imlab_host")  # the file may import imlab itself
    for name, source in sources:
        module = sys.modules["imlab_host." + name] = types.ModuleType("imlab_host." + name)
        module.__package__ = "imlab_host"
        exec(compile(source, "<stdin>", "exec", dont_inherit=True), vars(module))
    module.serve(open(3, "rb"), open(4, "wb"))
