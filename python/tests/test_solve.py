"""`solve` and `check`."""

import json
import os
import pickle
import shutil
import subprocess
from datetime import date
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy
import pandas
import polars
import pytest

import cacm


def test_solve_gives_what_the_command_gives():
    result = cacm.solve("bicycle", method="cacm", seed=7, budget=2340, voting="borda", ballot=10)
    words = "solve bicycle --json --seed 7 --budget 2340 --set voting=borda --set ballot=10 --plan plan.csv"
    row = json.loads(subprocess.check_output([f"{os.environ['CACM_BIN']}/cacm-harness", *words.split()]))
    assert (result.row["key"], result.cost, result.agent_costs) == (
        row["key"],
        row["cost"],
        row["agent_costs"],
    )
    assert result.agent_names == ["Assembly", "Frame works", "Wheel shop"]
    assert result.plan == list(pandas.read_csv("plan.csv").itertuples(index=False, name=None))


def test_a_dict_is_an_instance_even_with_numpys_values():
    instance = json.loads(Path("bicycle.json").read_text())
    instance["items"][0]["demand"] = numpy.array(instance["items"][0]["demand"])
    instance["periods"] = numpy.int64(12)
    from_dict = cacm.solve(instance, agents=2, seed=numpy.int64(3), budget=500)
    assert from_dict.row["key"] == cacm.solve(Path("bicycle.json"), agents=2, seed=3, budget=500).row["key"]
    assert cacm.check(instance, from_dict.plan, agents=2).agent_costs == from_dict.agent_costs


def test_decimals_dates_and_setups_are_taken_as_they_are():
    item = {"name": "A", "setup_cost": Decimal("9.5"), "holding_cost": Fraction(1, 4), "demand": (5, 4)}
    labels = [date(2027, 1, 4), pandas.Timestamp("2027-01-11")]
    instance = {"periods": 2, "period_labels": labels, "items": [item]}
    result = cacm.solve(instance, budget=1e2, rho=None)
    assert (result.cost, result.plan) == (10.5, [("A", "2027-01-04", 9)])
    for plan in [
        [("A", 1)],
        [{"item": "A", "period": "1", "quantity": "9"}],
        [("A", date(2027, 1, 4), Decimal(9))],
        pandas.DataFrame({"item": "A", "period": labels, "setup": [True, False]}),
        polars.DataFrame({"SKU": ["A"], "period": [1], "Qty": [9.0]}),
    ]:
        verdict = cacm.check(instance, plan)
        assert verdict and verdict.cost == 10.5


def test_payments_leave_no_firm_worse_off():
    result = cacm.solve("bicycle", "settle", budget=3000)
    assert sum(result.agent_payments) == pytest.approx(0, abs=1e-6)
    assert len(result.agent_payments) == len(result.agent_status_quo) == 3
    for cost, payment, alone in zip(result.agent_costs, result.agent_payments, result.agent_status_quo):
        assert cost - payment <= alone + 1e-6


def test_check_takes_a_plan_in_every_form():
    result = cacm.solve("bicycle", budget=500)
    frame = pandas.DataFrame(result.plan)
    frame.to_csv("plan.csv", index=False)
    records = frame.to_dict("records")
    for plan in [
        "plan.csv",
        result.plan,
        records,
        frame.astype({"quantity": int}),
        polars.DataFrame(records),
    ]:
        verdict = cacm.check("bicycle", plan)
        assert verdict and (verdict.cost, verdict.agent_costs) == (result.cost, result.agent_costs)


def test_check_says_when_it_derives_whole_lots():
    instance = {
        "version": 1,
        "periods": 2,
        "items": [{"name": "A", "setup_cost": 9, "holding_cost": 1, "demand": [5, 5]}],
    }
    verdict = cacm.check(instance, [("A", 1, 5.125), ("A", 2, 4.875)])
    assert verdict and verdict.cost == 18 and verdict.notes


def test_an_infeasible_plan_is_a_verdict_and_no_error():
    verdict = cacm.check("bicycle", cacm.solve("bicycle", budget=500).plan[1:])
    assert not verdict and "City bike" in verdict.violations[0]


def test_names_dates_and_fractions_come_back_as_they_are():
    Path("bakery").mkdir()
    Path("bakery/items.csv").write_text('item,setup_cost,holding_cost\n"=Brot, groß",1,9\n007,1,9\n', "utf-8")
    Path("bakery/bom.csv").write_text('parent,component,quantity\n"=Brot, groß",007,0.25\n', "utf-8")
    Path("bakery/demand.csv").write_text('item,2025-01,2025-02\n"=Brot, groß",5,8\n', "utf-8")
    result = cacm.solve("bakery", budget=100)
    bread, flour = "=Brot, groß", "007"
    expected = [(bread, "2025-01", 5), (bread, "2025-02", 8), (flour, "2025-01", 1.25), (flour, "2025-02", 2)]
    assert result.plan == expected
    assert cacm.check("bakery", result.plan).cost == result.cost == 4


@pytest.mark.parametrize("name", ["--json", "status", "-"])
def test_no_file_name_is_taken_for_a_flag(name):
    shutil.copytree("bicycle", name)
    assert cacm.solve(name, "mrp").row["items"] == 7


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"instance": "nowhere.json"}, "nowhere.json"),
        ({"instance": {"version": 1, "periods": 3}}, "items"),
        ({"method": "acord"}, "accord"),
        ({"balot": 10}, "ballot"),
        ({"agents": 99}, "99"),
        ({"method": "mediator"}, "command"),
        ({"command": ["python3", "mediator.py"]}, "mediator"),
    ],
)
def test_refused_input_raises_the_harnesss_message(arguments, cause):
    with pytest.raises(cacm.Error, match=cause):
        cacm.solve(**{"instance": "bicycle", **arguments})


def test_the_harnesss_warnings_become_pythons_at_the_callers_line():
    items = pandas.read_csv("bicycle/items.csv").assign(capacity=100)
    items.to_csv("bicycle/items.csv", index=False)
    with pytest.warns(UserWarning, match="capacity") as caught:
        cacm.solve("bicycle", "mrp")
    warning = caught[0].message
    assert caught[0].filename == __file__ and warning.kind and str(warning).endswith(warning.text)


@pytest.mark.parametrize(
    ("arguments", "kind", "place"),
    [
        ({"instance": "nowhere.json"}, "unreadable", "./nowhere.json"),
        ({"method": "acord"}, "usage", "`method`"),
        ({"lead_time": 1.5}, "usage", "`lead_time`"),
        ({"method": "mediator", "command": ["false"]}, "job", ""),
    ],
)
def test_an_error_has_a_kind_and_a_place_even_after_pickling(arguments, kind, place):
    with pytest.raises(cacm.Error) as caught:
        cacm.solve(**{"instance": "bicycle", **arguments})
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.place) == (kind, place) and "--" not in error.text


def test_the_binaries_are_sought_in_cacm_bin_and_else_on_the_path(monkeypatch):
    monkeypatch.setenv("PATH", os.environ["CACM_BIN"])
    monkeypatch.setenv("CACM_BIN", "nowhere")
    with pytest.raises(cacm.Error, match=r"cacm-harness was not found.*nowhere"):
        cacm.solve("bicycle")
    monkeypatch.delenv("CACM_BIN")
    assert cacm.solve("bicycle", "mrp").cost > 0
