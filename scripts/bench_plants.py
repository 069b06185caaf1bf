"""Measures `settle` on random samples of plants, with a firm for each resource.

Small plants are set against their optimum with fractional lots, which HiGHS proves. Large
ones are set against ten CPU seconds of examples/fix_and_optimize.py, and against the best
cost that any run here finds, two runs of ten times the budget included.

CACM_INSTANCES names the paper's benchmark, whose class s gets random stock and receipts.
CACM_YARDSTICK may name a program to time against. It is given a budget and a seed, reads
the plant as `yardstick_input` writes it, and prints its cost first.
"""

from __future__ import annotations

import argparse
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import mean, median

import mip
from mip import Json

SMALL_BUDGET, LARGE_BUDGET, PEER_SECONDS = 50_000, 200_000, 10
DISCLOSURES = ["bids", "price"]
# Neither benchmark has a cost of overtime; later copies of them charge this.
OVERTIME_COST = 10_000


def run(command: list[str | Path], given: str = "") -> tuple[str, float]:
    """What a command prints, and its CPU seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    output = subprocess.run(command, input=given, capture_output=True, text=True, check=True).stdout
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return output, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


class Harness:
    """The command `cacm-harness`, and a file for the plant at hand."""

    def __init__(self, build: Path, folder: Path) -> None:
        self.command, self.file = build / "cacm-harness", folder / "plant.json"

    def read(self, path: Path) -> Json:
        run([self.command, "convert", path, self.file, "--force"])
        plant: Json = json.loads(self.file.read_text())
        return plant

    def normalised(self, plant: Json) -> Json:
        """The plant as the harness writes it, which is the form that the examples read."""
        draft = self.file.with_name("draft.json")
        draft.write_text(json.dumps(plant))
        return self.read(draft)

    def solve(self, plant: Json, *flags: str) -> tuple[Json, float]:
        """The row of a run of `settle`, and its CPU seconds. Without resources, each item is a firm."""
        self.file.write_text(json.dumps(plant))
        firms = [] if plant.get("resources") else [f"--agents={len(plant['items'])}"]
        output, seconds = run([self.command, "solve", self.file, "--method=settle", "--json", *firms, *flags])
        return json.loads(output), seconds

    def settle(self, plant: Json, disclose: str, budget: int, seed: int = 1) -> tuple[float, float]:
        """The cost and the CPU seconds."""
        row, seconds = self.solve(plant, f"--set=disclose={disclose}", f"--budget={budget}", f"--seed={seed}")
        return row["cost"], seconds


def files(folder: Path, pattern: str) -> list[Path]:
    """The files below a folder whose paths match a pattern in lower case."""
    found = sorted(path for path in folder.rglob("*") if Path(str(path).lower()).match(pattern))
    if not found:
        sys.exit(f"{folder} has no file like {pattern}")
    return found


def derstroff(folder: Path, letter: str) -> list[Path]:
    return [path for top in files(folder, f"prob{letter}") for path in files(top, "*.tmp")]


def buschkuehl(capacities: Path, costs: int) -> Json:
    """The instance of a file such as 1GA2_31.cap, with one of its four sets of setup costs."""
    name = capacities.stem

    def rows(file: str) -> list[list[float]]:
        lines = (line.split("#")[0].split() for line in capacities.with_name(file).read_text().splitlines())
        return [[float(word) for word in words] for words in lines if words]

    structure, demand = rows(f"{name[:3]}.dat"), rows(f"{name[:2]}_{name[3]}.dem")[1:]
    count, periods = int(structure[0][0]), int(structure[2][0])
    setup_costs, setup_times = rows(f"{name[:2]}_{name[3]}{costs}.sco"), rows(f"{name[0]}_____{name[-1]}.set")
    items: list[Json] = [
        {
            "name": str(k + 1),
            "setup_cost": setup_costs[k][1],
            "holding_cost": holding,
            "demand": [row[k + 1] for row in demand[:periods]],
            "stock": demand[periods + k][1],
            "resource": str(int(machine)),
            "unit_time": unit_time,
            "setup_time": setup_times[k][1],
            "components": {},
        }
        for k, (_, holding, unit_time, machine) in enumerate(structure[3 : 3 + count])
    ]
    for component, parent, quantity, lead_time in structure[4 + count :]:
        items[int(parent) - 1]["components"][str(int(component))] = quantity
        items[int(component) - 1]["lead_time"] = lead_time
    resources = [
        {"name": str(int(number)), "capacity": capacity, "overtime_cost": OVERTIME_COST}
        for number, *capacity in rows(capacities.name)
    ]
    return {"periods": periods, "items": items, "resources": resources}


def with_supplies(plant: Json, rng: random.Random) -> Json:
    """An instance of class s with lead times of 1, stock that covers them, and some open orders."""
    demand = plant["items"][0]["demand"]
    for k, item in enumerate(plant["items"]):
        item["lead_time"] = min(k, 1)
        item["stock"] = int(max(demand) * (item["lead_time"] + 1.5 * rng.random()))
        item["receipts"] = [0] * len(demand)
        item["receipts"][rng.randrange(len(demand) // 2)] = rng.choice([0, rng.choice(demand)])
    return plant


def small_sets(
    harness: Harness, args: argparse.Namespace, rng: random.Random
) -> Iterator[tuple[str, list[Json]]]:
    for letter in "ab":
        yield (
            f"td-{letter}",
            [harness.read(path) for path in rng.sample(derstroff(args.derstroff, letter), args.small)],
        )
    if args.buschkuehl:
        paths = [path for number in "12" for path in files(args.buschkuehl, f"class{number}/*.cap")]
        plants = (buschkuehl(path, rng.randint(1, 4)) for path in rng.sample(paths, args.small))
        yield "Buschkühl 1, 2", [harness.normalised(plant) for plant in plants]
    if benchmark := os.environ.get("CACM_INSTANCES"):
        paths = rng.sample(files(Path(benchmark), "ph1*.req"), args.small)
        yield "s with stock", [harness.normalised(with_supplies(harness.read(path), rng)) for path in paths]


def optimum(plant: Json, needed: list[Json] | None = None) -> float:
    """The least cost with fractional lots. With `needed`, no item is made beyond its lots there."""
    model = mip.build(plant, seed=1)
    for name, lots in model.x.items() if needed is not None else []:
        total = sum(lot["quantity"] for lot in needed or [] if lot["item"] == name)
        model.highs.addConstr(model.unit[name] * model.highs.qsum(lots) <= total)
    model.highs.setOptionValue("output_flag", False)
    model.highs.setOptionValue("mip_rel_gap", 1e-6)
    model.highs.run()
    return float(model.highs.getInfo().mip_dual_bound)


def peer_cost(harness: Harness) -> float:
    """The cost of fix-and-optimize on the plant at hand, before its lots are made whole."""
    measures, peer = (
        harness.file.with_name("measures.json"),
        Path(mip.__file__).with_name("fix_and_optimize.py"),
    )
    run([sys.executable, peer, harness.file, "1", str(PEER_SECONDS), measures, "--cpu"])
    return float(json.loads(measures.read_text())["fractional_cost"])


def yardstick_input(plant: Json) -> str:
    """The numbers of items, periods and resources, then a line for each item and for each resource."""
    items, resources = plant["items"], plant["resources"]
    item_numbers = {item["name"]: k for k, item in enumerate(items)}
    resource_numbers = {machine["name"]: k for k, machine in enumerate(resources)}
    lines = [[len(items), plant["periods"], len(resources)]]
    for item in items:
        links = [
            figure for name, count in item["components"].items() for figure in (item_numbers[name], count)
        ]
        work = [resource_numbers[item["resource"]], item["unit_time"], item["setup_time"]]
        supply = [item.get("stock", 0), item["lead_time"], len(item["components"]), *links]
        lines.append(
            [item["setup_cost"], item["holding_cost"], *work, *supply, *mip.by_period(plant, item, "demand")]
        )
    lines += [[machine["overtime_cost"], *mip.by_period(plant, machine, "capacity")] for machine in resources]
    return "".join(" ".join(map(str, line)) + "\n" for line in lines)


def above(cost: float, reference: float) -> float:
    return 100 * (cost / reference - 1)


def summary(gaps: list[float]) -> str:
    return f"mean {mean(gaps):.2f}, median {median(gaps):.2f}, at most {max(gaps):.2f}"


def measure_small(harness: Harness, name: str, plants: list[Json]) -> None:
    references = {"the optimum": [optimum(plant) for plant in plants]}
    if any("receipts" in item for plant in plants for item in plant["items"]):
        # The optimum may make units only to use up spare stock, which no encoding does.
        lots = [harness.solve(plant, "--budget=1", "--lots")[0]["lots"] for plant in plants]
        references["the optimum without surplus"] = list(map(optimum, plants, lots))
    for disclose in DISCLOSURES:
        costs = [harness.settle(plant, disclose, SMALL_BUDGET)[0] for plant in plants]
        for reference, optima in references.items():
            print(
                f"{name:<16}{disclose:<7}% above {reference}: {summary(list(map(above, costs, optima)))}",
                flush=True,
            )


def measure_large(harness: Harness, name: str, paths: list[Path]) -> None:
    yardstick, results = os.environ.get("CACM_YARDSTICK"), []
    for path in paths:
        plant = harness.read(path)
        runs = {"peer": (peer_cost(harness), float(PEER_SECONDS))}
        runs |= {disclose: harness.settle(plant, disclose, LARGE_BUDGET) for disclose in DISCLOSURES}
        runs |= {f"long {seed}": harness.settle(plant, "bids", 10 * LARGE_BUDGET, seed) for seed in (2, 3)}
        if yardstick:
            output, seconds = run([yardstick, str(LARGE_BUDGET), "1"], yardstick_input(plant))
            runs["yardstick"] = float(output.split()[0]), seconds
        print(
            f"  {path.name}", *(f"{key} {cost:.0f}" for key, (cost, _) in runs.items()), sep=", ", flush=True
        )
        results.append(runs)
    for key in [*DISCLOSURES, "peer", *(["yardstick"] if yardstick else [])]:
        gaps = [above(runs[key][0], min(cost for cost, _ in runs.values())) for runs in results]
        wins = sum(above(runs[key][0], runs["peer"][0]) <= -1e-6 for runs in results)
        ties = sum(abs(above(runs[key][0], runs["peer"][0])) < 1e-6 for runs in results)
        seconds = mean(runs[key][1] for runs in results)
        versus = f"below the peer on {wins}, equal on {ties}"
        print(f"{name:<6}{key:<10}% above the best: {summary(gaps)}; {versus}; {seconds:.2f} s", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("build", type=Path, help="the folder of the binaries")
    parser.add_argument(
        "derstroff", type=Path, help="the folder of Tempelmeier and Derstroff's PROBA to PROBE"
    )
    parser.add_argument("--buschkuehl", type=Path, help="the folder of Tempelmeier and Buschkühl's classes")
    parser.add_argument("--small", type=int, default=30, help="instances of each small set")
    parser.add_argument("--large", type=int, default=7, help="instances of each large class")
    parser.add_argument("--seed", type=int, default=1, help="the seed of the samples")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        harness = Harness(args.build, Path(folder))
        if args.small:
            for name, plants in small_sets(harness, args, random.Random(args.seed)):
                measure_small(harness, name, plants)
        for letter in "cde" if args.large else "":
            paths = random.Random(args.seed).sample(derstroff(args.derstroff, letter), args.large)
            measure_large(harness, f"td-{letter}", paths)


if __name__ == "__main__":
    main()
