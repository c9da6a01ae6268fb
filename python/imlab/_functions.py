"""A function of the running program that imlab has been given."""

from __future__ import annotations

from typing import Any, Callable

from ._fingerprint import fingerprint
from ._host.calls import Ask, Host

Encode = Callable[[str, Any], "list[bytes]"]


class Function:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.host: Host | None = None
        self.reported = self.found = ""  # as imlab knows its fingerprint, and as that was last

    def answer(self, request: dict[str, Any], ask: Ask, encode: Encode) -> list[bytes]:
        entry = request["entry"]
        if entry == "call":
            host = Host(self.function, entry, ask)
            return encode("result", host.call(*request["arguments"]))
        if entry in ("fingerprint", "accept_changes"):
            before, self.found = self.found, fingerprint(self.function)
            if self.found != before and entry == "fingerprint":
                self.reported = self.found
            return encode("result", self.reported)
        self.host = self.host or Host(self.function, entry, ask)
        return list(self.host.answer(request))
