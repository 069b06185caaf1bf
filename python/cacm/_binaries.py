"""Finds and calls `cacm-harness` and `cacm-analysis`."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Union

HARNESS = "cacm-harness"
ANALYSIS = "cacm-analysis"

StrPath = Union[str, "os.PathLike[str]"]


class Error(Exception):
    """The harness refused its input, or a job failed. The text is the harness's own."""


def find(name: str) -> str:
    """The binary in the folder `CACM_BIN` if that is set, or else the wheel's, or else the PATH's."""
    if folder := os.environ.get("CACM_BIN"):
        found = shutil.which(name, path=folder)
        remedy = f"CACM_BIN names the folder {folder}"
    else:
        found = _installed(name) or shutil.which(name)
        remedy = "install the wheel, put it on the PATH, or name its folder in CACM_BIN"
    if found is None:
        raise Error(f"{name} was not found: {remedy}")
    return os.path.abspath(found)


def _installed(name: str) -> str | None:
    # This import is slow, and a mediator or an agent never needs it.
    from importlib import metadata

    try:
        files = metadata.files("cacm") or []
    except metadata.PackageNotFoundError:
        return None
    return next((shutil.which(str(file.locate())) for file in files if file.name == name), None)


def flags(**values: object) -> list[str]:
    """A `--flag=value` for each value that is not None."""
    return [f"--{key.replace('_', '-')}={_word(value)}" for key, value in values.items() if value is not None]


def _word(value: object) -> object:
    """People write a budget as 1e5, and the harness takes only whole numbers."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def duration(time: float | str | None) -> str | None:
    """A number of seconds, or a text such as "5m", as the value of a flag."""
    return time if time is None or isinstance(time, str) else f"{time:f}s"


def path_argument(path: StrPath) -> str:
    """A path in a form that cannot be taken for a flag or a subcommand."""
    return os.path.join(os.curdir, Path(path).expanduser())


def optional_path(path: StrPath | None) -> str | None:
    """The value of a flag that may be left out."""
    return None if path is None else path_argument(path)


@contextmanager
def started(name: str, arguments: Sequence[str], output: int | IO[str]) -> Iterator[subprocess.Popen[str]]:
    """A running binary. If Python is interrupted, the binary is told to stop, and is waited for."""
    with subprocess.Popen(
        [find(name), *arguments],
        stdin=subprocess.DEVNULL,
        stdout=output,
        stderr=output,
        env={**os.environ, "PATH": _search_path()},
        encoding="utf-8",
        errors="replace",
    ) as process:
        try:
            yield process
        except BaseException:
            process.terminate()
            process.wait()
            raise


def _search_path() -> str:
    """The PATH as if this Python's environment were activated, so that `python3` can import this package."""
    folders, own = os.get_exec_path(), os.path.dirname(sys.executable)
    return os.pathsep.join(folders if own in folders else [own, *folders])


def call(name: str, arguments: Sequence[str], *, warn: bool = True) -> str:
    """Runs a binary, and returns its stdout. Its warnings become Python's."""
    with started(name, arguments, subprocess.PIPE) as process:
        stdout, stderr = process.communicate()
    # With status 1, what is printed tells of the failed job or the infeasible plan.
    if process.returncode != 0 and not (process.returncode == 1 and stdout):
        raise failure(name, process.returncode, stderr)
    if warn:
        pass_on_warnings(stderr)
    return stdout


def failure(name: str, status: int, stderr: str) -> Error:
    """The error for a binary that ended with this status."""
    return Error(stderr.strip().removeprefix("error: ") or f"{name} ended with status {status}")


def pass_on_warnings(stderr: str) -> None:
    """Raises a Python warning for each that a binary printed."""
    for text in re.findall(r"^warning: (.*?)(?=^warning: |^error: |\Z)", stderr, re.I | re.M | re.S):
        warnings.warn(text.strip(), stacklevel=4)
