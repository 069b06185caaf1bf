"""How many proposals a second a Python mediator gets on class m: benchmark.py [ROUNDS]

The program runs itself as the mediator, which times its own loop from the first proposal to the last.
Its changes are drawn beforehand, so the time is that of the package, the pipes and the referee.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import cacm
from cacm._binaries import HARNESS, call

BUDGET = 100_000
BATCHES = [1, 10, 100, 1000]


class Timed(cacm.Mediator):
    """Proposes single bits at random, and writes its rate to a file."""

    def mediate(self, negotiation: cacm.Negotiation) -> None:
        structure, draw = negotiation.structure, negotiation.random.randrange
        changes = [[(draw(len(structure.items)), draw(structure.periods))] for _ in range(BUDGET)]
        size, start = negotiation.settings["batch"], time.perf_counter()
        if size == 1:
            for change in changes:
                if negotiation.propose(change):
                    negotiation.commit()
        else:
            for first in range(0, BUDGET, size):
                negotiation.batch(changes[first : first + size])
        Path(sys.argv[2]).write_text(json.dumps({"rate": BUDGET / (time.perf_counter() - start)}))


def bare_round_trips() -> float:
    """The limit for single proposals: how many lines a second this Python gets back from `cat`."""
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as echo:
        assert echo.stdin and echo.stdout
        start = time.perf_counter()
        for _ in range(BUDGET):
            echo.stdin.write(b"?\n")
            echo.stdout.read(2)
        return BUDGET / (time.perf_counter() - start)


def rate(instance: Path, batch: int) -> float:
    """The proposals a second in one run."""
    command = [sys.executable, __file__, "--mediate", "{measures}"]
    result = cacm.solve(instance, "mediator", agents=5, budget=BUDGET, command=command, batch=batch)
    return float(json.loads(result.row["measures"])["rate"])


def main(rounds: int) -> None:
    """Prints the median of each rate over so many rounds."""
    with tempfile.TemporaryDirectory() as folder:
        call(HARNESS, ["generate", folder, "--class=m"])
        instance = min(Path(folder).iterdir())
        rows = [[bare_round_trips(), *(rate(instance, batch) for batch in BATCHES)] for _ in range(rounds)]
    limit, *rates = map(median, zip(*rows))
    print(f"A Python mediator on a generated instance of class m with 5 agents, median of {rounds} rounds")
    print(f"{'bare round trips':>20} {limit:>9,.0f} a second")
    for batch, value in zip(BATCHES, rates):
        name = "single proposals" if batch == 1 else f"batches of {batch}"
        print(f"{name:>20} {value:>9,.0f} a second, {value / limit:5.2f} times the round trips")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--mediate"]:
        Timed().run()
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 3)
