"""Running a study, and making its report."""

from __future__ import annotations

import contextlib
import json
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from ._binaries import ANALYSIS, HARNESS, StrPath, call, duration, flags, optional_path, path_argument, run
from ._diagnostics import Diagnostic, Error, refusal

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
    stop_after: float | str | timedelta | None = None,
    strict: bool = False,
    progress: bool | Callable[[Progress], object] = True,
) -> Path:
    """Runs a study file on threads, or resumes it, and returns its results folder.

    The arguments are the harness's flags. `progress` shows a line on stderr, or is a function that is
    called whenever the counts change. Jobs that failed or remain give a warning. After an interrupt,
    the same call resumes, and `stop_after=0` only writes the results that there are.
    """
    out, instances = optional_path(out), optional_path(instances)
    arguments = [path_argument(study), *flags(out=out, seeds=seeds, instances=instances)]
    dry_run = run(HARNESS, [*arguments, "--dry-run", "--json"], strict=strict)
    folder = Path(json.loads(dry_run.result())["folder"])
    show = _OnChange(progress if callable(progress) else _print_progress)
    arguments += flags(threads=threads, stop_after=duration(stop_after))
    ending = run(
        HARNESS,
        arguments,
        meanwhile=lambda process: _follow(process, folder, show) if progress else None,
        strict=strict,
    )
    if ending.status not in WRITTEN:
        ending.warn(known=dry_run.diagnostics)
        raise ending.error()
    counts = _status(folder)
    if progress:
        show(counts)
    if progress is True:
        print(file=sys.stderr)
    if counts.failed:
        text = f"{counts.failed} of {counts.total} jobs failed; see the column `error`"
        Diagnostic("warning", "failed_jobs", "", text).warn()
    if counts.remaining:
        text = f"{counts.remaining} of {counts.total} jobs remain; the same call resumes"
        Diagnostic("warning", "remaining_jobs", "", text).warn()
    ending.warn(known=dry_run.diagnostics)
    return folder


def report(*results: StrPath, out: StrPath | None = None) -> Path:
    """Makes the report of one or more results folders or files, and returns the path of its page."""
    if not results:
        raise refusal(
            "usage", "", "a report needs a results folder, such as the one that `run_study` returns"
        )
    if len(results) > 1 and out is None:
        raise refusal("usage", "", "a report of several results needs a folder of its own; name one in `out`")
    printed = call(ANALYSIS, [*map(path_argument, results), *flags(out=optional_path(out)), "--json"])
    return Path(json.loads(printed)["report"])


class _OnChange:
    """Passes the counts on to a function whenever they have changed."""

    def __init__(self, show: Callable[[Progress], object]) -> None:
        self._show = show
        self._shown: Progress | None = None

    def __call__(self, counts: Progress) -> None:
        if counts != self._shown:
            self._shown = counts
            self._show(counts)


def _follow(process: subprocess.Popen[bytes], folder: Path, show: Callable[[Progress], object]) -> None:
    """Shows the counts until the process ends."""
    pause = 0.2
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(pause)
            return
        start = time.monotonic()
        try:
            counts = _status(folder)
        except Error:
            continue  # The harness is still reading the instances, and has not made the folder.
        # Counting reads the whole journal, so a large study is counted less often.
        pause = max(0.5, 20 * (time.monotonic() - start))
        show(counts)


def _status(folder: Path) -> Progress:
    ending = run(HARNESS, ["status", path_argument(folder), "--json"])
    if ending.status != 0:
        raise ending.error()
    counts = json.loads(ending.stdout)
    return Progress(*(counts[name] for name in Progress._fields))


def _print_progress(counts: Progress) -> None:
    line = f"{counts.done} of {counts.total} jobs done, {counts.failed} failed"
    print(f"\r{line}", end="", file=sys.stderr, flush=True)
