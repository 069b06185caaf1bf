"""Finds and calls `cacm-harness` and `cacm-analysis`."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple, Union

from ._diagnostics import Diagnostic, Error, refusal
from ._values import scalar

HARNESS = "cacm-harness"
ANALYSIS = "cacm-analysis"

StrPath = Union[str, "os.PathLike[str]"]


def find(name: str) -> str:
    """The binary in the folder `CACM_BIN` if that is set, or else the wheel's, or else the PATH's."""
    if folder := os.environ.get("CACM_BIN"):
        found = shutil.which(name, path=folder)
        remedy = f"CACM_BIN names the folder {folder}"
    else:
        found = _installed(name) or shutil.which(name)
        remedy = "install the wheel, put it on the PATH, or name its folder in CACM_BIN"
    if found is None:
        raise refusal("installation", "", f"{name} was not found: {remedy}")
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
    """A `--flag=value` for each value that is not None. A budget of 1e5 becomes a whole number."""
    given = {key.replace("_", "-"): value for key, value in values.items() if value is not None}
    return [
        f"--{key}={scalar(value) if hasattr(value, '__float__') else value}" for key, value in given.items()
    ]


def duration(time: float | str | timedelta | None) -> str | None:
    """A number of seconds, a timedelta, or a text such as "5m", as the value of a flag."""
    seconds = time.total_seconds() if isinstance(time, timedelta) else time
    return f"{seconds:f}s" if hasattr(seconds, "__float__") and not isinstance(seconds, str) else seconds


def path_argument(path: StrPath) -> str:
    """A path in a form that cannot be taken for a flag or a subcommand."""
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"this takes the path of a file or folder, not `{type(path).__name__}`")
    return os.path.join(os.curdir, Path(path).expanduser())


def optional_path(path: StrPath | None) -> str | None:
    """The value of a flag that may be left out."""
    return None if path is None else path_argument(path)


class Ending(NamedTuple):
    """How a binary ended, and what it had to say."""

    name: str
    status: int
    stdout: str
    stderr: str
    diagnostics: list[Diagnostic]

    def warn(self, known: Sequence[Diagnostic] = ()) -> None:
        """Issues each warning and doubt once, but for those that the user knows already."""
        for diagnostic in dict.fromkeys(self.diagnostics):
            if diagnostic.severity != "error" and diagnostic not in known:
                diagnostic.warn()

    def error(self) -> Error:
        """The exception for a binary that has no result."""
        if errors := [diagnostic for diagnostic in self.diagnostics if diagnostic.severity == "error"]:
            return errors[0].error(*errors[1:])
        how = f"by signal {-self.status}" if self.status < 0 else f"with status {self.status}"
        return refusal("crash", "", f"{self.name} ended {how}\n{self.stderr}".strip())

    def result(self) -> str:
        """Issues the warnings, and returns stdout or raises the error."""
        self.warn()
        # With status 1, what is printed tells of the failed job or the infeasible plan.
        if self.status != 0 and not (self.status == 1 and self.stdout):
            raise self.error()
        return self.stdout


def run(
    name: str,
    arguments: Sequence[str],
    *,
    meanwhile: Callable[[subprocess.Popen[bytes]], object] = subprocess.Popen.wait,
    reword: Callable[[str], str] = str,
    strict: bool = False,
) -> Ending:
    """Runs a binary to its end. If Python is interrupted, the binary is told to stop, and is waited for.

    `reword` is applied to the place and the text of each diagnostic. With `strict`, a doubt is an error.
    """
    if strict:
        # The binary then stops before it does any work. The flag follows the subcommand or the study file.
        arguments = [arguments[0], "--strict", *arguments[1:]]
    with tempfile.TemporaryDirectory(prefix="cacm-") as folder:
        paths = [Path(folder, stream) for stream in ["stdout", "stderr", "diagnostics"]]
        paths[2].touch()
        variables = {
            **os.environ,
            "PATH": _search_path(),
            "CACM_DIAGNOSTICS": str(paths[2]),
            # If mpirun or srun started this Python, the binary is still none of their ranks.
            "CACM_NO_LAUNCHER": "1",
        }
        with paths[0].open("wb") as out, paths[1].open("wb") as err:
            process = subprocess.Popen(
                [find(name), *arguments], stdin=subprocess.DEVNULL, stdout=out, stderr=err, env=variables
            )
        try:
            meanwhile(process)
        except BaseException:
            process.terminate()
            raise
        finally:
            process.wait()
        stdout, stderr, lines = (path.read_text("utf-8", "replace") for path in paths)
    # A binary that was killed may have left its last line unfinished.
    diagnostics = [_diagnostic(json.loads(line), reword) for line in lines.split("\n")[:-1]]
    if strict and (doubts := [one for one in diagnostics if one.severity == "doubt"]):
        raise doubts[0].error(*doubts[1:])
    return Ending(name, process.returncode, stdout, reword(stderr), diagnostics)


def call(name: str, arguments: Sequence[str]) -> str:
    """Runs a binary, and returns its stdout. Its warnings and its error become Python's."""
    return run(name, arguments).result()


def _diagnostic(fields: dict[str, str], reword: Callable[[str], str]) -> Diagnostic:
    place = reword(fields["place"])
    if fields["kind"] == "usage" and place.startswith("--"):
        place = f"`{place[2:].replace('-', '_')}`"
    return Diagnostic(fields["severity"], fields["kind"], place, reword(fields["text"]))


def _search_path() -> str:
    """The PATH as if this Python's environment were activated, so that `python3` can import this package."""
    folders, own = os.get_exec_path(), os.path.dirname(sys.executable)
    return os.pathsep.join(folders if own in folders else [own, *folders])
