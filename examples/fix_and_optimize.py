"""Fix-and-optimize in the manner of Helber and Sahling (2010), with HiGHS on one thread.

Usage: fix_and_optimize.py INSTANCE.json SEED SECONDS MEASURES.json [--cpu]

The first plan comes from linear programs, in which each setup cost is spread over
the lot that the last one made (slope scaling). Each subproblem is the model of mip.py with
a few setups free and all others fixed, while every lot may change. A round frees

1. each item in turn, the dearest first;
2. each resource's items in windows of four periods, which overlap by two;
3. each item with each of its components, in either half of the horizon.

Rounds go on until one gains nothing or the time is up. Lots are fractional until
then, and are made whole under the best setups. With --cpu, SECONDS are of the
processor and not of the clock, for comparisons on a busy machine.
"""

import json
import math
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import highspy
from mip import Json, Model, build, by_period, make_lots_whole, print_plan

# This share of the time is kept for making the lots whole.
RESERVE = 0.05
# No subproblem may take more than this share, so that a hard one does not starve the others.
LONGEST = 0.1
SLOPE_STEPS = 15
# A smaller lot is none.
NOISE = 1e-6
# A subproblem is small and starts from a plan, so these only cost time.
SWITCHED_OFF = [
    "output_flag",
    "mip_allow_restart",
    "mip_detect_symmetry",
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_root_reduced_cost",
]


class Search:
    """The best plan so far, and the subproblems that improve it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.lots = [lot.index for row in model.x.values() for lot in row]
        self.setups = [setup.index for row in model.y.values() for setup in row]
        self.is_open = dict.fromkeys(self.setups, 1.0)
        self.values: list[float] = []
        self.cost = math.inf
        self.solved = 0

    def optimize(self, free: set[int], seconds: float) -> None:
        """Solves with these setups free, and keeps the plan if it is better."""
        highs = self.model.highs
        lower = [0.0 if setup in free else self.is_open[setup] for setup in self.setups]
        upper = [1.0 if setup in free else self.is_open[setup] for setup in self.setups]
        highs.changeColsBounds(len(self.setups), self.setups, lower, upper)
        if self.values:
            start = highspy.HighsSolution()
            start.col_value = self.values
            highs.setSolution(start)
        highs.setOptionValue("time_limit", max(seconds, 0.0))
        highs.run()
        self.solved += 1
        solution, cost = highs.getSolution(), highs.getInfo().objective_function_value
        if solution.value_valid and cost < self.cost:
            self.values, self.cost = list(solution.col_value), cost
            # A setup without a lot is closed, which the next subproblem gains by.
            for lot, setup in zip(self.lots, self.setups):
                self.is_open[setup] = self.values[setup] = float(self.values[lot] > NOISE)

    def start(self, instance: Json, is_late: Callable[[], bool]) -> None:
        """Takes the setups of the cheapest plan that slope scaling finds."""
        highs, count = self.model.highs, len(self.setups)
        fixed = [item["setup_cost"] for item in instance["items"] for _ in range(instance["periods"])]
        highs.setOptionValue("solve_relaxation", True)
        highs.changeColsBounds(count, self.setups, [1.0] * count, [1.0] * count)
        slopes, least = [0.0] * count, math.inf
        for _ in range(SLOPE_STEPS):
            highs.changeColsCost(count, self.lots, slopes)
            highs.run()
            values = highs.getSolution().col_value
            lots = [values[lot] for lot in self.lots]
            # The objective has the slopes, and the setups of periods without a lot.
            extra = sum(s * x + (f if x <= NOISE else 0) for s, x, f in zip(slopes, lots, fixed))
            cost = highs.getInfo().objective_function_value - extra
            if cost < least:
                least = cost
                self.is_open = {setup: float(x > NOISE) for setup, x in zip(self.setups, lots)}
            last = slopes
            slopes = [f / max(x, 1) if x > NOISE else s for s, x, f in zip(slopes, lots, fixed)]
            if slopes == last or is_late():
                break
        highs.changeColsCost(count, self.lots, [0.0] * count)
        highs.setOptionValue("solve_relaxation", False)
        # There is no result without this plan, so it has no time limit.
        self.optimize(set(), math.inf)

    def finish(self, seconds: float) -> list[float]:
        """The best plan with whole lots, or with fractional ones if none is found in time."""
        fractional = self.values
        if all(abs(fractional[lot] - round(fractional[lot])) < NOISE for lot in self.lots):
            return fractional
        make_lots_whole(self.model)
        self.model.highs.resetOptions()
        for option, value in [("output_flag", False), ("threads", 1), ("mip_rel_gap", 1e-3)]:
            self.model.highs.setOptionValue(option, value)
        self.values, self.cost = [], math.inf
        self.optimize(set(), seconds)
        return self.values or fractional


def price_whole_loads(model: Model, instance: Json) -> None:
    """Where all times are whole, so is a load, and the last fraction of a capacity is of no use.

    A row says so. Without it, the setups would rely on lots that cannot be made whole.
    """
    for resource in instance.get("resources", []):
        made = [item for item in instance["items"] if item.get("resource") == resource["name"]]
        times = {
            item["name"]: (item.get("unit_time", 1) * model.unit[item["name"]], item.get("setup_time", 0))
            for item in made
        }
        if any(figure % 1 for pair in times.values() for figure in pair):
            continue
        for t, capacity in enumerate(by_period(instance, resource, "capacity")):
            if capacity % 1:
                load = model.highs.qsum(a * model.x[i][t] + b * model.y[i][t] for i, (a, b) in times.items())
                overtime = model.o[resource["name"]][t]
                model.highs.addConstr((1 - capacity % 1) * (load - math.floor(capacity)) <= overtime)


def subproblems(model: Model, instance: Json, values: list[float]) -> Iterator[set[int]]:
    """The setups that each subproblem of a round frees."""
    periods = instance["periods"]

    def free(names: list[str], start: int, end: int) -> set[int]:
        return {setup.index for i in names for setup in model.y[i][start:end]}

    def setup_costs(item: Json) -> float:
        return float(item["setup_cost"] * sum(values[setup.index] for setup in model.y[item["name"]]))

    items = sorted(instance["items"], key=setup_costs, reverse=True)
    for item in items:
        yield free([item["name"]], 0, periods)
    for resource in instance.get("resources", []):
        made = [item["name"] for item in items if item.get("resource") == resource["name"]]
        for start in range(0, max(periods - 2, 1), 2):
            yield free(made, start, start + 4)
    half = periods if periods <= 8 else (periods + 1) // 2
    for item in items:
        for component in item["components"]:
            for start in range(0, periods, half):
                yield free([item["name"], component], start, start + half)


def solve(instance: Json, seed: int, seconds: float, clock: Callable[[], float]) -> Search:
    end = clock() + (1 - RESERVE) * seconds
    model = build(instance, seed)
    price_whole_loads(model, instance)
    for option in SWITCHED_OFF:
        model.highs.setOptionValue(option, False)
    search, before = Search(model), math.inf
    search.start(instance, lambda: clock() >= end)
    while search.cost < before * (1 - 1e-6):
        before = search.cost
        for free in subproblems(model, instance, search.values):
            if clock() >= end:
                return search
            search.optimize(free, min(end - clock(), LONGEST * seconds) * slowdown(clock))
    return search


STARTED = time.monotonic(), time.process_time()


def slowdown(clock: Callable[[], float]) -> float:
    """HiGHS has only a wall clock. This is how many of its seconds have made one of `clock`."""
    if clock is time.monotonic:
        return 1.0
    return (time.monotonic() - STARTED[0]) / max(time.process_time() - STARTED[1], 1e-3)


def main() -> None:
    instance_file, seed, seconds, measures_file, *flags = sys.argv[1:]
    if flags not in ([], ["--cpu"]):
        sys.exit(__doc__)
    clock = time.process_time if flags else time.monotonic
    instance = json.loads(Path(instance_file).read_text(encoding="utf-8"))
    search = solve(instance, int(seed), float(seconds), clock)
    if not search.values:
        sys.exit("HiGHS found no plan")
    measures = {"subproblems": search.solved, "fractional_cost": search.cost}
    values = search.finish(max(RESERVE * float(seconds), 0.5) * slowdown(clock))
    Path(measures_file).write_text(json.dumps(measures), encoding="utf-8")
    print_plan(search.model, values)


if __name__ == "__main__":
    main()
