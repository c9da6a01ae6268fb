"""What imlab prints, warns of and draws, where Python's own output goes."""

from __future__ import annotations

import base64
import html
import os
import struct
import sys
import warnings
from types import FrameType
from typing import Any

from ._errors import ImlabWarning

PACKAGE = os.path.dirname(__file__) + os.sep

# A picture is drawn at twice the size at which it is shown, for fine screens.
PIXELS_BY_POINT = 2


def shell() -> Any:
    """IPython's, if this is a prompt or a kernel of its."""
    ipython = sys.modules.get("IPython")
    return ipython and ipython.get_ipython()


def is_notebook() -> bool:
    return hasattr(shell(), "kernel")


def callers() -> list[FrameType]:
    """The frames of the code that has called the package, innermost first."""
    frames: list[FrameType] = []
    frame: FrameType | None = sys._getframe(1)
    while frame:
        if frames or not frame.f_code.co_filename.startswith(PACKAGE):
            frames.append(frame)
        frame = frame.f_back
    return frames


def warn(message: str) -> None:
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ImlabWarning, stacklevel=level)


def picture(notice: dict[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
    png = notice["png"].tobytes()
    width = struct.unpack_from(">I", png, 16)[0]
    data = {"image/png": base64.b64encode(png).decode(), "text/plain": f"<{notice['text']}>"}
    return data, {"image/png": {"width": round(width / PIXELS_BY_POINT)}}


def progress(notice: dict[str, Any]) -> tuple[dict[str, str], dict[str, Any]]:
    bar = f'<progress value="{notice["share"]:.3f}"></progress> ' if "share" in notice else ""
    return {"text/html": bar + html.escape(notice["text"]), "text/plain": notice["text"]}, {}


class Output:
    """Of one call. A picture or a progress bar replaces the one that had the same place."""

    def __init__(self) -> None:
        self.displays: dict[tuple[str, int], Any] = {}

    def show(self, notice: dict[str, Any]) -> None:
        kind = notice["notice"]
        if kind == "warning":
            warn(notice["text"])
        elif kind in ("stdout", "stderr"):
            print(notice["text"], end="", file=getattr(sys, kind), flush=True)
        else:
            data, metadata = picture(notice) if kind == "picture" else progress(notice)
            self.display((kind, notice["place"]), data, metadata)

    def display(self, place: tuple[str, int], data: dict[str, str], metadata: Any) -> None:
        if place in self.displays:
            self.displays[place].update(data, raw=True, metadata=metadata)
        else:
            display = sys.modules["IPython.display"].display
            self.displays[place] = display(data, raw=True, metadata=metadata, display_id=True)
