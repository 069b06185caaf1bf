"""The errors, warnings and doubts of the binaries, as Python's exceptions and warnings."""

from __future__ import annotations

import inspect
import warnings
from typing import NamedTuple


class Error(Exception):
    """The harness refused its input, or a job failed."""

    kind: str = "input"
    """A word to test for, such as `usage` or `job`. It stays the same when the text changes."""
    place: str = ""
    """What it is about, such as `bom.csv, line 3`, or nothing."""
    text: str
    """The cause. The message is the place and the text."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        self.text = str(self)


class DoubtWarning(UserWarning):
    """An instance may have been misread. Like every warning of this package, it has the fields of `Error`."""

    kind: str
    place: str
    text: str


class Diagnostic(NamedTuple):
    """A line of the file that the variable CACM_DIAGNOSTICS names."""

    severity: str
    kind: str
    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text

    def error(self, *others: Diagnostic) -> Error:
        """The exception for this diagnostic. Its message also tells of the others."""
        error = Error("\n".join(map(str, [self, *others])))
        error.kind, error.place, error.text = self.kind, self.place, self.text
        return error

    def warn(self) -> None:
        """Issues the warning, at the line that called this package."""
        warning = (DoubtWarning if self.severity == "doubt" else UserWarning)(str(self))
        vars(warning).update(kind=self.kind, place=self.place, text=self.text)
        frame, level = inspect.currentframe(), 1
        while frame and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(warning, stacklevel=level)


def refusal(kind: str, place: str, text: str) -> Error:
    """An error that the package finds itself."""
    return Diagnostic("error", kind, place, text).error()
