"""An example solver: Wagner-Whitin for one item after another, parents first.

Usage: solver.py INSTANCE.json SEED

It tries several random weights on the setup costs, since a parent's setup causes setups of its
components too, and prints the cheapest plan as CSV.
"""

import csv
import json
import random
import sys
from typing import Any

Lots = list[int]


def wagner_whitin(demand: list[int], setup: float, holding: float) -> Lots:
    """The cheapest lots for one item."""
    periods = len(demand)
    best = [0.0] * (periods + 1)  # best[t] covers the periods from t on
    until = [t + 1 for t in range(periods)]
    for start in reversed(range(periods)):
        if demand[start] == 0:
            best[start] = best[start + 1]
            continue
        best[start], held = float("inf"), 0.0
        for last in range(start, periods):
            held += holding * demand[last] * (last - start)
            if setup + held + best[last + 1] < best[start]:
                best[start], until[start] = setup + held + best[last + 1], last + 1
    lots, start = [0] * periods, 0
    while start < periods:
        lots[start] = sum(demand[start : until[start]])
        start = until[start]
    return lots


def plan(instance: dict[str, Any], weight: float) -> tuple[float, dict[str, Lots]]:
    """A plan and its cost. The harness lists the items parents first."""
    items = {item["name"]: item for item in instance["items"]}
    demand = {name: list(item.get("demand", [0] * instance["periods"])) for name, item in items.items()}
    cost, lots = 0.0, {}
    for name, item in items.items():
        setup = item["setup_cost"] * (weight if item["components"] else 1)
        lots[name] = wagner_whitin(demand[name], setup, item["holding_cost"])
        stock = 0
        for period, lot in enumerate(lots[name]):
            stock += lot - demand[name][period]
            cost += item["holding_cost"] * stock + item["setup_cost"] * (lot > 0)
            for component, quantity in item["components"].items():
                if lot > 0:
                    demand[component][period - items[component]["lead_time"]] += quantity * lot
    return cost, lots


def main() -> None:
    with open(sys.argv[1], encoding="utf-8") as file:
        instance = json.load(file)
    rng = random.Random(int(sys.argv[2]))
    _, lots = min((plan(instance, rng.uniform(1, 4)) for _ in range(5)), key=lambda found: found[0])
    out = csv.writer(sys.stdout)
    out.writerow(["item", "period", "quantity"])
    for name, row in lots.items():
        out.writerows([name, period + 1, lot] for period, lot in enumerate(row) if lot > 0)


if __name__ == "__main__":
    main()
