"""What the package raises, and warns with."""

from typing import Any


class Error(Exception):
    """imlab has refused a call, or has ended. A sweep leaves its points in `partial_result`."""

    __module__ = "imlab"
    partial_result: Any = None


class ImlabWarning(UserWarning):
    """Something is allowed, but may not be what was meant."""

    __module__ = "imlab"
