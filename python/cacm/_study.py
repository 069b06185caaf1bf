"""Running a study, and making its report."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ._binaries import (
    ANALYSIS,
    HARNESS,
    Error,
    StrPath,
    call,
    duration,
    failure,
    flags,
    optional_path,
    path_argument,
    started,
)

# The exit statuses with which a study has written its results: done, some jobs failed, and stopped.
WRITTEN = (0, 1, 75)


class Progress(NamedTuple):
    """How far a study has come, in jobs."""

    total: int
    done: int
    failed: int
    remaining: int


def run_study(
    study: StrPath,
    out: StrPath | None = None,
    *,
    threads: int | None = None,
    seeds: int | None = None,
    instances: StrPath | None = None,
    stop_after: float | str | None = None,
    progress: bool | Callable[[Progress], object] = True,
) -> Path:
    """Runs a study file on threads, or resumes it, and returns its results folder.

    The arguments are the harness's flags. `progress` shows a line on stderr, or is a function that is
    called whenever the counts change. Jobs that failed or remain give a warning. After an interrupt,
    the same call resumes, and `stop_after=0` only writes the results that there are.
    """
    out, instances = optional_path(out), optional_path(instances)
    arguments = [path_argument(study), *flags(out=out, seeds=seeds, instances=instances)]
    folder = Path(json.loads(call(HARNESS, [*arguments, "--dry-run", "--json"]))["folder"])
    show = progress if callable(progress) else _print_progress if progress else None
    arguments += flags(threads=threads, stop_after=duration(stop_after))
    with tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as log:
        with started(HARNESS, arguments, log) as process:
            shown = _follow(process, folder, show) if show else None
        if process.returncode not in WRITTEN:
            log.seek(0)
            raise failure(HARNESS, process.returncode, log.read())
    counts = _status(folder)
    if show and counts != shown:
        show(counts)
    if progress is True:
        print(file=sys.stderr)
    if counts.failed:
        warnings.warn(f"{counts.failed} of {counts.total} jobs failed; see the column `error`", stacklevel=2)
    if counts.remaining:
        warnings.warn(
            f"{counts.remaining} of {counts.total} jobs remain; the same call resumes", stacklevel=2
        )
    return folder


def report(*results: StrPath, out: StrPath | None = None) -> Path:
    """Makes the report of one or more results folders or files, and returns the path of its page."""
    printed = call(ANALYSIS, [*map(path_argument, results), *flags(out=optional_path(out))])
    return Path(printed.splitlines()[-1].removeprefix("Report: "))


def _follow(
    process: subprocess.Popen[str], folder: Path, show: Callable[[Progress], object]
) -> Progress | None:
    """Shows the counts until the process ends, and returns the last that were shown."""
    shown, pause = None, 0.2
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(pause)
            return shown
        start = time.monotonic()
        try:
            counts = _status(folder)
        except Error:
            continue  # The harness is still reading the instances, and has not made the folder.
        # Counting reads the whole journal, so a large study is counted less often.
        pause = max(0.5, 20 * (time.monotonic() - start))
        if counts != shown:
            show(counts)
            shown = counts


def _status(folder: Path) -> Progress:
    counts = json.loads(call(HARNESS, ["status", path_argument(folder), "--json"], warn=False))
    return Progress(*(counts[name] for name in Progress._fields))


def _print_progress(counts: Progress) -> None:
    line = f"{counts.done} of {counts.total} jobs done, {counts.failed} failed"
    print(f"\r{line}", end="", file=sys.stderr, flush=True)
