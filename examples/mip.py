"""The textbook MIP of multi-level lot-sizing, solved by HiGHS.

Usage: mip.py INSTANCE.json SEED SECONDS MEASURES.json [--fractional]

For item i and period t, x is the lot, y the setup and s the stock at the end.
For resource r, o is the overtime:

    minimise    sum of setup_cost[i] y[i,t] + holding_cost[i] s[i,t] + overtime_cost[r] o[r,t]
    subject to  s[i,t-1] + receipts[i,t] + x[i,t] - s[i,t] = demand[i,t] + what i's parents use
                sum of unit_time[i] x[i,t] + setup_time[i] y[i,t] <= capacity[r,t] + o[r,t]
                x[i,t] <= M[i,t] y[i,t]

A component is used lead_time[i] periods before its parent's lot. If that is before
the first period, it comes out of the opening stock. M[i,t] is the most that is worth
making of the item from period t on.

Without capacities, some best plan has whole lots anyway. On a plant they are made
whole, as the harness's are, unless --fractional asks for the literature's model.
"""

import csv
import json
import math
import sys
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import highspy

Json = dict[str, Any]
Variables = dict[str, list[highspy.highs_var]]


@dataclass
class Model:
    """The MIP. A lot counts in `unit[i]`, the least amount of the item that can be made."""

    highs: highspy.Highs
    unit: dict[str, float]
    x: Variables
    y: Variables
    o: Variables


def by_period(instance: Json, owner: Json, key: str) -> list[float]:
    """A figure for each period, where the file has a list, one number, or none."""
    figures = owner.get(key, 0)
    return figures if isinstance(figures, list) else [figures] * instance["periods"]


def units(instance: Json) -> dict[str, float]:
    """For each item, the largest part of 1 in which all its quantities are whole."""
    parts = {item["name"]: 1 for item in instance["items"]}
    for item in instance["items"]:  # Parents come before their components.
        i = item["name"]
        given = [item.get("stock", 0), *item.get("demand", []), *item.get("receipts", [])]
        parts[i] = math.lcm(parts[i], *(Fraction(str(figure)).denominator for figure in given))
        for j, quantity in item["components"].items():
            parts[j] = math.lcm(parts[j], (Fraction(str(quantity)) / parts[i]).denominator)
    return {i: 1 / count for i, count in parts.items()}


def largest_lots(instance: Json, unit: dict[str, float]) -> dict[str, list[float]]:
    """M: what is still required of an item, and what may be made only to use up stock."""
    periods = instance["periods"]
    items = {item["name"]: item for item in instance["items"]}
    supplied: dict[str, float] = {}  # The units of stock and receipts below an item.
    own = {i: (it.get("stock", 0) + sum(it.get("receipts", []))) / unit[i] for i, it in items.items()}
    for i, item in reversed(items.items()):
        supplied[i] = sum(own[j] + supplied[j] for j in item["components"])
    most = {}
    for i, item in items.items():
        # A unit that nobody needs pays only if it is cheaper to hold than its components,
        # which are also off the books for their lead times.
        parts = [(q, items[j]) for j, q in item["components"].items()]
        saved = sum(q * part["holding_cost"] * (1 + part["lead_time"]) for q, part in parts)
        surplus = supplied[i] * unit[i] if saved > item["holding_cost"] else 0
        demand = by_period(instance, item, "demand")
        most[i] = [sum(demand[t:]) + surplus for t in range(periods)]
    for i, item in items.items():
        for j, quantity in item["components"].items():
            lead = items[j]["lead_time"]
            for t in range(lead, periods):
                most[j][t - lead] += quantity * most[i][t]
    return most


def build(instance: Json, seed: int) -> Model:
    """The model with fractional lots, on one thread."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("random_seed", seed)
    highs.setOptionValue("threads", 1)
    periods = range(instance["periods"])
    items = {item["name"]: item for item in instance["items"]}
    # The paper's model needs no whole lots, so it keeps the units of its file.
    unit = units(instance) if instance.get("version", 1) > 1 else dict.fromkeys(items, 1.0)
    most = largest_lots(instance, unit)
    x = {i: [highs.addVariable() for _ in periods] for i in items}
    y = {}
    for i, item in items.items():
        y[i] = [highs.addBinary(obj=item["setup_cost"]) for _ in periods]
        s = [highs.addVariable(obj=item["holding_cost"]) for _ in periods]
        parents = {p: items[p]["components"][i] * unit[p] for p in items if i in items[p]["components"]}
        demand, receipts = by_period(instance, item, "demand"), by_period(instance, item, "receipts")
        lead, stock = item["lead_time"], item.get("stock", 0)
        early = highs.qsum(q * lot for p, q in parents.items() for lot in x[p][:lead])
        if parents and lead > 0:
            highs.addConstr(early <= stock)
        for t in periods:
            supply = unit[i] * x[i][t] + (s[t - 1] if t > 0 else stock - early)
            use = highs.qsum(q * x[p][t + lead] for p, q in parents.items() if t + lead in periods)
            highs.addConstr(supply - use - s[t] == demand[t] - receipts[t])
            highs.addConstr(unit[i] * x[i][t] <= most[i][t] * y[i][t])
    o = {}
    for resource in instance.get("resources", []):
        r = resource["name"]
        o[r] = [highs.addVariable(obj=resource["overtime_cost"]) for _ in periods]
        made = {i: item for i, item in items.items() if item.get("resource") == r}
        for t, capacity in enumerate(by_period(instance, resource, "capacity")):
            load = highs.qsum(
                item.get("unit_time", 1) * unit[i] * x[i][t] + item.get("setup_time", 0) * y[i][t]
                for i, item in made.items()
            )
            highs.addConstr(load <= capacity + o[r][t])
    return Model(highs, unit, x, y, o)


def make_lots_whole(model: Model) -> None:
    for lots in model.x.values():
        for lot in lots:
            model.highs.changeColIntegrality(lot.index, highspy.HighsVarType.kInteger)


def print_plan(model: Model, values: list[float]) -> None:
    out = csv.writer(sys.stdout)
    out.writerow(["item", "period", "quantity"])
    for i, lots in model.x.items():
        out.writerows([i, t + 1, model.unit[i] * values[lot.index]] for t, lot in enumerate(lots))


def main() -> None:
    instance_file, seed, seconds, measures_file, *flags = sys.argv[1:]
    if flags not in ([], ["--fractional"]):
        sys.exit(__doc__)
    instance = json.loads(Path(instance_file).read_text(encoding="utf-8"))
    model = build(instance, int(seed))
    if instance.get("version", 1) > 1 and not flags:
        make_lots_whole(model)
    model.highs.setOptionValue("time_limit", float(seconds))
    model.highs.setOptionValue("mip_rel_gap", 0.0)
    model.highs.run()

    info = model.highs.getInfo()
    measures = {"bound": info.mip_dual_bound, "nodes": info.mip_node_count}
    Path(measures_file).write_text(json.dumps(measures), encoding="utf-8")
    solution = model.highs.getSolution()
    if not solution.value_valid:
        sys.exit("HiGHS found no plan within the time limit")
    print_plan(model, solution.col_value)


if __name__ == "__main__":
    main()
