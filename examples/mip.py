"""The textbook MIP of multi-level uncapacitated lot-sizing, solved by HiGHS.

Usage: mip.py INSTANCE.json SEED SECONDS MEASURES.json

For item i and period t, x is the lot, y the setup and s the stock at the end:

    minimise    sum of setup_cost[i] y[i,t] + holding_cost[i] s[i,t]
    subject to  s[i,t-1] + x[i,t] - s[i,t] = demand[i,t] + what i's parents use
                x[i,t] <= M[i,t] y[i,t]

A component is used lead_time[i] periods before its parent's lot. M[i,t] is all
that is still required of the item from period t on.
"""

import csv
import json
import sys
from pathlib import Path
from typing import Any

import highspy

Variables = dict[str, list[highspy.highs_var]]


def requirements(instance: dict[str, Any]) -> dict[str, list[float]]:
    """What each item needs in each period if nothing is made early."""
    periods = instance["periods"]
    items = {item["name"]: item for item in instance["items"]}
    need = {i: list(item.get("demand", [0] * periods)) for i, item in items.items()}
    for i, item in items.items():  # Parents come before their components.
        for j, quantity in item["components"].items():
            lead = items[j]["lead_time"]
            for t in range(lead, periods):
                need[j][t - lead] += quantity * need[i][t]
    return need


def build(model: highspy.Highs, instance: dict[str, Any]) -> Variables:
    """Adds the variables and constraints, and returns the lots."""
    periods = range(instance["periods"])
    items = {item["name"]: item for item in instance["items"]}
    need = requirements(instance)
    x = {i: [model.addVariable() for _ in periods] for i in items}
    for i, item in items.items():
        y = [model.addBinary(obj=item["setup_cost"]) for _ in periods]
        s = [model.addVariable(obj=item["holding_cost"]) for _ in periods]
        parents = {p: items[p]["components"][i] for p in items if i in items[p]["components"]}
        demand, lead = item.get("demand", [0] * len(periods)), item["lead_time"]
        for t in periods:
            supply = x[i][t] + s[t - 1] if t > 0 else x[i][t]
            use = model.qsum(q * x[p][t + lead] for p, q in parents.items() if t + lead in periods)
            model.addConstr(supply - use - s[t] == demand[t])
            model.addConstr(x[i][t] <= sum(need[i][t:]) * y[t])
            if t < lead:  # This component cannot arrive in time for so early a lot.
                model.addConstrs(x[p][t] == 0 for p in parents)
    return x


def main() -> None:
    instance_file, seed, seconds, measures_file = sys.argv[1:]
    model = highspy.Highs()  # type: ignore[no-untyped-call]
    x = build(model, json.loads(Path(instance_file).read_text(encoding="utf-8")))
    model.setOptionValue("random_seed", int(seed))
    model.setOptionValue("time_limit", float(seconds))
    model.setOptionValue("mip_rel_gap", 0.0)
    model.setOptionValue("threads", 1)
    model.run()

    info = model.getInfo()
    measures = {"bound": info.mip_dual_bound, "nodes": info.mip_node_count}
    Path(measures_file).write_text(json.dumps(measures), encoding="utf-8")
    solution = model.getSolution()
    if not solution.value_valid:
        sys.exit("HiGHS found no plan within the time limit")
    values = solution.col_value
    out = csv.writer(sys.stdout)
    out.writerow(["item", "period", "quantity"])
    for i, lots in x.items():
        out.writerows([i, t + 1, values[lot.index]] for t, lot in enumerate(lots))


if __name__ == "__main__":
    main()
