"""Instances and plans that are data frames, Series and numpy's values."""

import tempfile
import warnings

import numpy
import pandas
import polars
import pytest

import cacm

MONTHS = ["Jan", "Feb", "Mar", "Apr"]
UNITS = [10, 20, 30, 40]
DAYS = pandas.date_range("2027-01-04", periods=4, freq="7D")
ITEMS = pandas.DataFrame(
    {"item": ["Table", "Leg", "Screw"], "setup_cost": [100, 60, 90], "holding_cost": [2, 0.25, 0.05]}
)
BOM = pandas.DataFrame({"parent": ["Table", "Leg"], "component": ["Leg", "Screw"], "quantity": [4, 2]})
ORDERS = pandas.DataFrame({"item": "Table", "period": [1, 2, 3, 4], "quantity": UNITS})
SHEETS = {"items": ITEMS, "bom": BOM, "demand": ORDERS}
# With the demands in any other order, this plan is infeasible or has another cost.
PLAN = [("Table", 1, 30), ("Table", 3, 30), ("Table", 4, 40), ("Leg", 1, 400), ("Screw", 1, 800)]
COST = 300 + 2 * 20 + 60 + 0.25 * (280 + 280 + 160) + 90


def plant(demand=UNITS, components=None, **fields):
    items = ITEMS.rename(columns={"item": "name"}).to_dict("records")
    items[0].update(demand=demand, components={"Leg": 4} if components is None else components)
    items[1].update(components={"Screw": 2})
    return {"periods": 4, "items": items, **fields}


def assert_is_the_plant(instance, plan=PLAN, **arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        verdict = cacm.check(instance, plan, **arguments)
    assert (verdict.violations, verdict.cost) == ([], COST)


@pytest.mark.parametrize(
    "changed",
    [
        {},
        {name: polars.from_pandas(frame) for name, frame in SHEETS.items()},
        {"items": polars.from_pandas(ITEMS).cast({"holding_cost": polars.Float32}).lazy()},
        {"items": ITEMS.astype({"holding_cost": "float32", "item": "category"})},
        {"items": ITEMS.convert_dtypes().assign(lead_time=pandas.array([0, None, 0], "Int64"))},
        {"items": ITEMS.set_index("item")},
        {"items": ITEMS.set_index("item").rename_axis(None)},
        {"items": ITEMS.set_index("item", drop=False)},
        {"bom": BOM.set_index(["parent", "component"])},
        {"bom": BOM.to_dict("records")},
        {"demand": ORDERS.iloc[[3, 1, 0, 2]]},
        {"demand": ORDERS.groupby(["item", "period"]).quantity.sum()},
        {"demand": ORDERS.pivot(index="item", columns="period", values="quantity")[[2, 1, 4, 3]]},
        {"demand": ORDERS.pivot_table(index="item", columns="period", values=["quantity"])},
        {"demand": pandas.DataFrame([UNITS], index=["Table"], columns=DAYS)},
        {"demand": ORDERS.assign(period=DAYS)},
        {"demand": ORDERS.assign(period=DAYS.tz_localize("Europe/Berlin"))},
        {"demand": ORDERS.assign(period=DAYS.to_period("W"))},
        {"demand": ORDERS.assign(period=pandas.period_range("2027-11", periods=4, freq="M"))},
        {"demand": polars.from_pandas(ORDERS.assign(period=DAYS))},
    ],
)
def test_sheets_may_be_frames_of_any_usual_shape(changed):
    assert_is_the_plant({**SHEETS, **changed})


def test_the_frames_of_a_workbook_are_the_instance_of_that_workbook():
    with pandas.ExcelWriter("plant.xlsx") as book:
        for name, sheet in [("R&D <parts>", "items"), ("Stückliste", "bom"), ("Sheet3", "demand")]:
            pandas.read_csv(f"bicycle/{sheet}.csv").to_excel(book, sheet_name=name, index=False, startrow=2)
            book.sheets[name]["A1"] = "Our plant"
    frames = pandas.read_excel("plant.xlsx", sheet_name=None)
    assert cacm.solve(frames, budget=234).row["key"] == cacm.solve("bicycle", budget=234).row["key"]


@pytest.mark.parametrize(
    ("demand", "labels"),
    [
        (pandas.Series(UNITS, MONTHS).sort_index(), MONTHS),
        (pandas.Series(UNITS, MONTHS).sort_index().to_frame("units"), pandas.Series(MONTHS)),
        (pandas.DataFrame({"month": MONTHS, "units": UNITS})[::-1], MONTHS),
        (polars.DataFrame({"month": MONTHS, "units": UNITS})[::-1], polars.Series(MONTHS)),
        (pandas.DataFrame([UNITS], columns=MONTHS).sort_index(axis=1), MONTHS),
        ({"apr": 40, "jan": 10, "feb": 20, "mar": 30}, MONTHS),
        (pandas.Series(UNITS, DAYS)[::-1], DAYS.to_numpy()),
        (pandas.Series(UNITS, DAYS.to_period("W"))[::-1], DAYS.to_period("W")),
        (pandas.Series(UNITS, [51, 52, 1, 2]).sort_index(), numpy.array([51, 52, 1, 2])),
        (ORDERS.set_index("period").quantity[::-1], None),
        (pandas.Series(UNITS, DAYS), None),
        (pandas.Series(UNITS, DAYS), MONTHS),
        (pandas.Series(UNITS), [1, 2, 3, 4]),
        (pandas.Series(UNITS, [7, 0, 3, 9]), MONTHS),
        (polars.Series(UNITS), MONTHS),
        (numpy.array(UNITS, "float32"), None),
    ],
)
def test_a_demand_with_labels_is_matched_by_them(demand, labels):
    assert_is_the_plant(plant(demand, period_labels=labels))


def test_a_period_that_a_series_lacks_has_no_demand():
    lots = cacm.solve(plant(pandas.Series({"Mar": 5, "Jan": None}), period_labels=MONTHS), "mrp").plan
    assert lots[0] == ("Table", "Mar", 5)


def test_labels_whose_order_is_unknown_are_a_doubt():
    instance = plant(pandas.Series(UNITS, MONTHS).sort_index())
    with pytest.warns(cacm.DoubtWarning, match="in the order Apr, Feb, Jan, Mar") as caught:
        cacm.solve(instance, "mrp")
    assert (caught[0].message.kind, caught[0].message.place) == ("period_order", "the instance, item `Table`")
    with pytest.raises(cacm.Error, match="period_labels"):
        cacm.solve(instance, "mrp", strict=True)


@pytest.mark.parametrize("number", [numpy.int64, numpy.uint16, numpy.float32, numpy.float64, numpy.str_])
def test_any_of_numpys_types_may_be_a_name_and_a_key(number):
    instance, numbers = plant(), {"Table": 1001, "Leg": 1002, "Screw": 1003}
    for item in instance["items"]:
        item["name"] = numbers[item["name"]]
        item["holding_cost"] = numpy.float32(item["holding_cost"])
        item["components"] = {number(numbers[name]): n for name, n in item.get("components", {}).items()}
    assert_is_the_plant(instance, [(number(numbers[name]), *rest) for name, *rest in PLAN])


def test_items_components_and_plans_may_be_frames_and_series():
    assert_is_the_plant(plant(components=pandas.Series({"Screw": None, "Leg": 4})))
    items = pandas.DataFrame(plant()["items"])
    for form in [
        items,
        items.set_index("name"),
        items.to_dict("records"),
        [row for _, row in items.iterrows()],
    ]:
        assert_is_the_plant(plant(items=form))
    lots = pandas.DataFrame(PLAN, columns=["item", "period", "quantity"])
    for plan in [lots.set_index("item"), lots.set_index(["period", "item"]).quantity, lots.to_numpy()]:
        assert_is_the_plant(plant(), plan)


@pytest.mark.parametrize(
    ("instance", "place", "text"),
    [
        ({"items": ITEMS, "demand": ORDERS}, "the instance", "`bom`"),
        ({**SHEETS, "bom": BOM.replace("Screw", "Scre")}, "the instance, sheet `bom`, row 3", "`Scre`"),
        (plant(components={"Lge": 4}), "the instance, item `Table`", "`Lge`"),
        (plant(components=pandas.Series([4, 1], ["Leg", "Leg"])), "the instance, item `Table`", "twice"),
        (plant([10, 20, numpy.inf, 40]), "the instance, item `Table`", "Infinity"),
        (plant(periods="four"), "the instance", "`four`"),
        (plant({"Jan": 1, "May": 2}, period_labels=MONTHS), "the instance, item `Table`", "`May`"),
        (
            plant(pandas.Series(UNITS, DAYS), period_labels=DAYS.shift(1)),
            "the instance, item `Table`",
            "01-04",
        ),
        (plant(pandas.Series([1, 2], [1, 1])), "the instance, item `Table`", "twice"),
        (plant(ORDERS), "the instance, item `Table`", "one row"),
    ],
)
def test_a_refusal_names_what_the_user_gave_and_no_temporary_file(instance, place, text):
    with pytest.raises(cacm.Error) as caught:
        cacm.solve(instance, "mrp")
    error = caught.value
    assert (error.place, str(error)) == (place, f"{place}: {error.text}")
    assert text in error.text and tempfile.gettempdir() not in error.text
