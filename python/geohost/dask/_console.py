"""The command's messages and progress, on standard error."""

import contextlib
import os
import shutil
import sys
import time
import unicodedata

_TERMINAL_SECONDS = 0.1
_LOG_SECONDS = 30
_BIDI_CONTROLS = {0x61C, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A)}


def printable(text: str) -> str:
    """Escapes whatever a terminal would act on rather than show."""
    def acts(character: str) -> bool:
        return unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or ord(character) in _BIDI_CONTROLS

    return "".join(ascii(character)[1:-1] if acts(character) else character for character in text)


class Console:
    """Shows progress as one changing line on a terminal. A log gets a line for each new stage, or each half minute."""

    def __init__(self) -> None:
        self.quiet = False
        # The progress of the whole run, which is printed after that of the stage.
        self.overall = ""
        self._on_terminal = sys.stderr.isatty() and os.environ.get("TERM") != "dumb"
        self._drawn = 0
        self._shown_at = 0.0
        self._stages: set[str] = set()

    def say(self, text: str) -> None:
        self._draw("")
        self._write(f"geohost-dask: {printable(text)}\n")

    def note(self, text: str) -> None:
        if not self.quiet:
            self.say(text)

    def warn(self, text: str) -> None:
        self.say("warning: " + text.removeprefix("warning: "))

    def fail(self, message: str) -> None:
        """Indents an error's further lines, so that text quoted in it cannot pass for a message."""
        first, *rest = message.replace("\t", "  ").split("\n")
        self.say(first)
        self._write("".join(f"  {printable(line)}\n" for line in rest))

    def progress(self, stage: str, done: int, total: int) -> None:
        """Shows how many of a stage's tasks are done."""
        if self.quiet or not total:
            return
        line = f"{stage}: {done} of {total}{self.overall and '; ' + self.overall}"
        interval = _TERMINAL_SECONDS if self._on_terminal else _LOG_SECONDS
        if stage in self._stages and time.monotonic() < self._shown_at + interval:
            return
        self._stages.add(stage)
        self._shown_at = time.monotonic()
        if self._on_terminal:
            self._draw(printable(line)[:shutil.get_terminal_size().columns - 1])
        else:
            self.say(line)

    def _draw(self, line: str) -> None:
        if line or self._drawn:
            self._write("\r" + line.ljust(self._drawn) + "\r")
        self._drawn = len(line)

    @staticmethod
    def _write(text: str) -> None:
        with contextlib.suppress(OSError):  # There is nowhere left to report a failure.
            sys.stderr.write(text)
            sys.stderr.flush()
