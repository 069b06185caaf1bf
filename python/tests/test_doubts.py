"""Sheets that may be misread: the warning, `strict`, and the reading that settles the doubt."""

import warnings
from pathlib import Path

import pandas
import pytest
from test_frames import COST, ORDERS, PLAN, SHEETS

import cacm

# If the cancelled order counts, the plan is short.
ROWS = [*ORDERS.assign(status="open").values.tolist(), ["Table", 2, 500, "cancelled"]]
DOUBTED = {**SHEETS, "demand": pandas.DataFrame(ROWS, columns=[*ORDERS.columns, "status"])}
READING = 'demand.keep.status = "open"'


def test_a_doubted_frame_warns_and_names_the_argument_that_settles_it():
    with pytest.warns(cacm.DoubtWarning, match="`status`.*in the argument `reading`, say") as caught:
        assert not cacm.check(DOUBTED, PLAN)
    assert caught[0].message.place.startswith("the instance, sheet `demand`")


def test_strict_refuses_it_before_any_work():
    with pytest.raises(cacm.Error, match="`status`"):
        cacm.solve(DOUBTED, "mediator", command=["touch", "started"], strict=True)
    assert not Path("started").exists()
    with pytest.raises(cacm.Error, match="`status`"):
        cacm.check(DOUBTED, PLAN, strict=True)


def test_strict_refuses_a_study_until_its_sheets_have_a_reading():
    Path("shop").mkdir()
    for name, frame in DOUBTED.items():
        frame.to_csv(f"shop/{name}.csv", index=False)
    Path("shop.toml").write_text("[[run]]\nmethod = 'mrp'\ninstances = ['shop']")
    with pytest.raises(cacm.Error, match="`status`"):
        cacm.run_study("shop.toml", "out", strict=True, progress=False)
    assert not Path("out").exists()
    Path("shop/reading.toml").write_text(READING)
    assert len(cacm.read_results(cacm.run_study("shop.toml", "out", strict=True, progress=False))) == 1


@pytest.mark.parametrize("reading", [READING, "own.toml", Path("own.toml")])
def test_a_reading_as_text_or_as_a_path_settles_it(reading):
    Path("own.toml").write_text(READING)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert cacm.check(DOUBTED, PLAN, reading=reading, strict=True).cost == COST
        assert cacm.solve(DOUBTED, "mrp", reading=reading, strict=True).cost == cacm.solve(SHEETS, "mrp").cost
