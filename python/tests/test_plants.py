"""Instances with stock, receipts and resources."""

import json
import subprocess
import sys
from pathlib import Path

import pandas
import pytest
from test_mediator import program

import cacm

ITEMS = [
    {"name": "shelf", "setup_cost": 10, "holding_cost": 1, "demand": [12, 30], "components": {"board": 2}},
    {"name": "board", "setup_cost": 1, "holding_cost": 1, "receipts": [0, 6], "resource": "saw"},
    {"name": "glue", "setup_cost": 1, "holding_cost": 1},
]
ITEMS[0].update(stock=4, resource="press", unit_time=0.5, setup_time=1.5)
PRESS = {"name": "press", "capacity": 10, "overtime_cost": 100}
SAW = {"name": "saw", "capacity": [40.0001, 50], "overtime_cost": 7}
SHOP = {"periods": 2, "items": ITEMS, "resources": [PRESS, SAW]}
PLAN = [("shelf", 1, 17), ("shelf", 2, 21), ("board", 1, 34), ("board", 2, 36)]


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"items": pandas.DataFrame(ITEMS), "resources": pandas.DataFrame([PRESS, SAW])},
        {"items": [ITEMS[0], {**ITEMS[1], "receipts": {2: 6}}, ITEMS[2]]},
        {"resources": [PRESS, {**SAW, "capacity": pandas.Series({2: 50, 1: 40.0001})}]},
    ],
)
def test_check_gives_loads_and_overtime(fields):
    verdict = cacm.check({**SHOP, **fields}, PLAN)
    assert (verdict.cost, verdict.overtime, verdict.overtime_cost) == (231, 2, 200)
    assert verdict.loads == [
        cacm.Load("press", "press", [10, 10], [10, 12], [0, 2], 200),
        cacm.Load("saw", "saw", [40.0001, 50], [34, 36], [0, 0], 0),
    ]


def test_a_capacity_must_have_every_period():
    with pytest.raises(cacm.Error, match="resource `saw`: `capacity` needs one number, or one for each of 2"):
        cacm.check({**SHOP, "resources": [PRESS, {**SAW, "capacity": {1: 40}}]}, PLAN)


def test_solve_gives_them_for_a_plant_only():
    result, other = cacm.solve(SHOP, "settle", budget=300), cacm.solve("bicycle", "mrp")
    assert (result.agent_names, result.overtime, result.overtime_cost) == (["press", "saw"], 2, 200)
    assert result.loads == cacm.check(SHOP, result.plan).loads
    assert (other.overtime, other.overtime_cost, other.loads) == (None, None, [])


def test_a_mediator_is_told_what_is_public_and_an_agent_its_own_resources():
    public = "cacm.Plant([4, 0, 0], [[0, 0], [0, 6], [0, 0]], [0, 1, None], 2)"
    mediator = program(
        "own.py", "Mediator", f"def mediate(self, n):\n  assert n.plant == {public}\n  n.propose([])"
    )
    agent = f"""
        def vote(self, offer):
            own = [{{0: ([10, 10], 100, {{0: (0.5, 1.5)}})}}, {{1: ([40.0001, 50], 7, {{1: (1, 0)}})}}]
            assert (self.plant, self.resources) == ({public}, own[self.number])
            return True
    """
    policy = {"command": program("voter.py", "Agent", agent)}
    assert cacm.solve(SHOP, "mediator", command=mediator, policy=policy).row["solutions"] == 1

    hello, finish = json.dumps({"type": "hello", "protocol": 1}), json.dumps({"type": "finish"})
    Path("own.sh").write_text(f"echo '{hello}'; head -n 1 > start; echo '{finish}'")
    cacm.solve(SHOP, "mediator", command=["sh", "own.sh"])
    start = json.loads(Path("start").read_text())
    assert set(start) == {"type", "protocol", "seed", "budget", "set", "structure"}
    assert set(start["structure"]) == {"periods", "agents", "items", "resources"}
    public_keys = {"owner", "lead_time", "demand", "components", "stock", "receipts", "resource"}
    assert all(set(item) == public_keys for item in start["structure"]["items"])


def tight_plant(seed):
    """Three levels on two nearly full resources, with dear overtime and capacities that no lot fills."""
    demand = [20 + (7 * seed + 13 * period * period) % 31 for period in range(5)]
    items = [
        {"name": "a", "demand": [5, *demand], "resource": "one", "unit_time": 3, "components": {"c": 1}},
        {"name": "b", "demand": [5, *demand[::-1]], "resource": "one", "components": {"c": 2}, "stock": 3},
        {
            "name": "c",
            "resource": "two",
            "setup_time": 4,
            "components": {"d": 1},
            "receipts": [0, 0, 9, 0, 0, 0],
        },
        {"name": "d", "lead_time": 1, "stock": 150},
    ]
    for item, holding_cost in zip(items, [6, 7, 2, 1]):
        item.update(setup_cost=150, holding_cost=holding_cost)
    capacities = {"one": sum(demand) * 4 / 5.3, "two": sum(demand) * 3 / 4.7}
    resources = [
        {"name": name, "capacity": round(time, 4), "overtime_cost": 10000}
        for name, time in capacities.items()
    ]
    return {"periods": 6, "items": items, "resources": resources}


@pytest.mark.parametrize(
    "policy", ["no-loss", "allowance", "sa", "accord", {"command": ["python3", "agent.py"]}]
)
def test_the_examples_and_the_built_in_agents_negotiate_a_plant(policy):
    plant = tight_plant(1)
    for item in plant["items"]:
        item["setup_cost"] = 1000
    result = cacm.solve(plant, "mediator", budget=300, command=["python3", "mediator.py"], policy=policy)
    assert result.row["solutions"] == 300
    assert result.cost < sum(result.row["agent_lot_for_lot"])


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_fractional_plan_of_highs_keeps_its_cost_and_gets_no_overtime(seed):
    plant = tight_plant(seed)
    for item in plant["items"]:
        item.update({"lead_time": 0, "components": {}, **item})
    Path("plant.json").write_text(json.dumps({"version": 2, **plant}))
    with Path("plan.csv").open("w") as log:
        command = [sys.executable, "mip.py", "plant.json", "1", "300", "measures.json", "--fractional"]
        subprocess.run(command, stdout=log, check=True)
    verdict, optimum = cacm.check(plant, "plan.csv"), json.loads(Path("measures.json").read_text())["bound"]
    assert verdict.feasible and "fractional" in verdict.notes[0]
    assert verdict.overtime == 0 and optimum <= verdict.cost < 1.02 * optimum


def test_frames_may_be_the_sheets_of_a_plant():
    sheets = {
        "items": {"item": ["shelf", "board", "glue"], "setup_cost": [10, 1, 1], "holding_cost": [1, 1, 1]},
        "bom": {"parent": ["shelf"], "component": ["board"], "quantity": [2]},
        "demand": {"item": ["shelf", "shelf"], "period": [1, 2], "quantity": [12, 30]},
        "stock": {"item": ["shelf", "board"], "quantity": [4, 6], "period": [None, 2]},
        "resources": {
            "resource": ["press", "saw", "saw"],
            "period": [None, 1, 2],
            "capacity": [10, 40.0001, 50],
            "overtime_cost": [100, 7, None],
        },
        "routing": {
            "item": ["shelf", "board"],
            "resource": ["press", "saw"],
            "unit_time": [0.5, 1],
            "setup_time": [1.5, None],
        },
    }
    frames = {name: pandas.DataFrame(columns) for name, columns in sheets.items()}
    assert cacm.check(frames, PLAN, strict=True) == cacm.check(SHOP, PLAN)
