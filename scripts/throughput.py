"""Measures what the harness itself costs, with jobs of budget 1 on two ranks and the journal on.

Usage: throughput.py BUILD_FOLDER

All times are those of the whole command: start-up, journal and Parquet file included.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PEER_JOBS = 20_000
STUDY = '[[run]]\nmethod = "cacm-ex"\ninstances = ["s"]\nagents = 2\nbudget = 1\n'
INSTANCES = 96


def timed(command: list[str]) -> tuple[float, str]:
    start = time.perf_counter()
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return time.perf_counter() - start, output


def harness_run(harness: str, jobs: int) -> float:
    """Prints a line for a study of about so many jobs, and returns its jobs a second."""
    seeds = -(-jobs // INSTANCES)
    with tempfile.TemporaryDirectory() as out:
        Path(out, "study.toml").write_text(STUDY)
        rank = [harness, f"{out}/study.toml", "--seeds", str(seeds), "--out", out]
        watched = [sys.executable, __file__, "--peak", *rank]
        seconds, output = timed(["mpirun", "-n", "1", *watched, ":", "-n", "1", *rank])
    jobs, megabytes = seeds * INSTANCES, int(output.split()[-1]) / 1024
    print(f"cacm-harness    {jobs:9,} jobs {seconds:6.1f} s {jobs / seconds:8,.0f} a second; rank 0 peaks at {megabytes:.0f} MB")
    return jobs / seconds


def peak(command: list[str]) -> None:
    """Runs a command, and prints its peak memory in kB."""
    _, status, usage = os.wait4(os.spawnv(os.P_NOWAIT, command[0], command), 0)
    print(usage.ru_maxrss)
    sys.exit(os.waitstatus_to_exitcode(status))


def peer() -> None:
    """Prints the seconds that mpi4py.futures takes for empty jobs, without its start-up."""
    from mpi4py.futures import MPIPoolExecutor

    with MPIPoolExecutor() as pool:
        pool.submit(abs, 0).result()
        start = time.perf_counter()
        assert sum(1 for _ in pool.map(abs, range(PEER_JOBS))) == PEER_JOBS
        print(time.perf_counter() - start)


def main() -> None:
    harness = str(Path(sys.argv[1]).resolve() / "cacm-harness")
    harness_run(harness, 100_000)
    ours = harness_run(harness, 1_000_000)
    seconds = float(timed(["mpirun", "-n", "2", sys.executable, "-m", "mpi4py.futures", __file__, "--peer"])[1])
    theirs = PEER_JOBS / seconds
    print(f"mpi4py.futures  {PEER_JOBS:9,} jobs {seconds:6.1f} s {theirs:8,.0f} a second")
    print(f"ratio: {ours / theirs:.1f}")


if __name__ == "__main__":
    if sys.argv[1] == "--peak":
        peak(sys.argv[2:])
    elif sys.argv[1] == "--peer":
        peer()
    else:
        main()
