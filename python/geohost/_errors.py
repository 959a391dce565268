"""What the package raises and warns of, beside Python's own exceptions."""

import os
import sys
import warnings
from types import FrameType


class Error(RuntimeError):
    """A call failed for some other reason than bad input, which is a ValueError."""


class ChildError(Error):
    """The child process could not start, or has died. The next call starts another."""


class GeohostWarning(UserWarning):
    """An answer may be to another question than was meant."""


_CLASSES: dict[str, type[Exception]] = {
    "invalid": ValueError,
    "missing": FileNotFoundError,
    "forbidden": PermissionError,
}


def failure(error_class: str, message: str, cause: str) -> Exception:
    """Returns the exception for an error that the child reports."""
    error = _CLASSES.get(error_class, Error)(message)
    vars(error)["_cause"] = cause
    return error


def cause_of(error: Exception) -> str:
    """Returns an error's message without the pipeline's key or the row that the child blames."""
    return str(vars(error).get("_cause", error))


def warn(message: str) -> None:
    """Issues a warning against the first caller outside this package."""
    package = os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame = frame.f_back
        level += 1
    warnings.warn(message, GeohostWarning, stacklevel=level)


def note(message: str) -> None:
    """Logs a remark at the level INFO. A program that has not imported logging cannot be listening."""
    if "logging" in sys.modules:
        sys.modules["logging"].getLogger("geohost").info("%s", message)
