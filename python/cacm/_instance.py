"""An instance that is a dict: its Series and frames become the lists and objects of the JSON format."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from ._diagnostics import Diagnostic, refusal
from ._tables import rows_of
from ._values import elements, is_frame, is_labelled, is_list, plain, scalar

# The limit of docs/instances.md, so that no list is made for a number that the harness refuses.
MAX_PERIODS = 10_000


def key_in(fields: Mapping[Any, Any], name: str) -> Any:
    """The key that the harness takes for this one, such as `Period Labels` for `period_labels`, or None."""
    letters = name.replace("_", "")
    return next((key for key in fields if re.sub(r"[-_\s]", "", str(key)).lower() == letters), None)


def item_place(item: Any) -> str:
    """What messages call an item."""
    name = item.get(key_in(item, "name")) if isinstance(item, Mapping) else None
    return "the instance" if name is None else f"the instance, item `{scalar(name)}`"


def plain_instance(instance: Mapping[Any, Any]) -> tuple[dict[Any, Any], list[Diagnostic]]:
    """The instance with each list by period in the order of the periods, and the doubts about that order."""
    fields = dict(instance)
    labels, items = key_in(fields, "period_labels"), key_in(fields, "items")
    if is_list(fields.get(labels)):
        fields[labels] = plain(elements(fields[labels]))
    periods = _Periods(scalar(fields.get(key_in(fields, "periods"))), fields.get(labels))
    for key, plain_one in [(items, _plain_item), (key_in(fields, "resources"), _plain_resource)]:
        if is_frame(fields.get(key)):
            header, *rows = rows_of(fields[key])
            fields[key] = [dict(zip(header, row)) for row in rows]
        if is_list(fields.get(key)):
            fields[key] = [plain_one(one, periods) for one in fields[key]]
    return fields, periods.doubts


def _plain_item(item: Any, periods: _Periods) -> Any:
    if not (isinstance(item, Mapping) or is_labelled(item)):
        return item
    item = dict(item.items())
    place, components = item_place(item), key_in(item, "components")
    for field in ["demand", "receipts"]:
        _order_by_period(item, field, place, periods)
    if (entries := _entries(item.get(components), place, "components")) is not None:
        _refuse_repeated([_label(name) for name, _ in entries], place, "components")
        # A row of a matrix has gaps for the items that do not go into this one.
        item[components] = {name: quantity for name, quantity in entries if quantity is not None}
    return plain(item)


def _plain_resource(resource: Any, periods: _Periods) -> Any:
    if not (isinstance(resource, Mapping) or is_labelled(resource)):
        return resource
    resource = dict(resource.items())
    place = f"the instance, resource `{scalar(resource.get(key_in(resource, 'name')))}`"
    # A period that was forgotten must not pass for one in which the resource is shut.
    if _order_by_period(resource, "capacity", place, periods) < periods.count:
        raise refusal(
            "invalid", place, f"`capacity` needs one number, or one for each of {periods.count} periods"
        )
    return plain(resource)


def _order_by_period(fields: dict[Any, Any], field: str, place: str, periods: _Periods) -> int:
    """Makes a list of a field that has labels, and returns for how many periods the field has a value."""
    key = key_in(fields, field)
    if is_frame(fields.get(key)) and fields[key].shape[1] == 1:
        fields[key] = fields[key][fields[key].columns[0]]
    if (entries := _entries(fields.get(key), place, field)) is None:
        return periods.count
    is_numbered = is_labelled(fields[key]) and fields[key].index.name is None
    fields[key] = periods.arrange(entries, place, field, may_count_rows=is_numbered)
    return sum(value is not None for _, value in entries)


def _entries(value: Any, place: str, field: str) -> list[tuple[Any, Any]] | None:
    """The labels and values of a dict, a Series, or a frame of one row or two columns. A list has none."""
    if isinstance(value, Mapping):
        return [(scalar(label), scalar(entry)) for label, entry in value.items()]
    if is_labelled(value):
        return list(zip(map(scalar, value.index), map(scalar, elements(value))))
    if not is_frame(value):
        return None
    header, *rows = rows_of(value)
    if len(header) == 2 and not all(isinstance(name, int) for name in header):
        return [(label, entry) for label, entry in rows]
    if len(rows) == 1:
        return list(zip(header, rows[0]))
    raise refusal(
        "invalid", place, f"a frame for `{field}` has one row, or a column of labels and one of values"
    )


def _label(label: Any) -> str:
    return str(label).strip().casefold()


def _refuse_repeated(labels: list[str], place: str, field: str) -> None:
    if len(set(labels)) < len(labels):
        repeated = next(label for label in labels if labels.count(label) > 1)
        raise refusal("invalid", place, f"`{field}` has the label `{repeated}` twice")


class _Periods:
    """Puts figures that have labels in the order of the instance's periods."""

    def __init__(self, count: Any, labels: Any) -> None:
        self.count = int(count) if str(count).isdecimal() else 0
        self.labels = labels if isinstance(labels, list) else None
        self.first_index: list[Any] | None = None
        """The first index that was taken in its own order. Later ones are matched to it."""
        self.doubts: list[Diagnostic] = []

    def arrange(
        self, entries: list[tuple[Any, Any]], place: str, field: str, may_count_rows: bool
    ) -> list[Any]:
        """One value for each period. A period that has no entry, or a missing value, gets 0.

        With `may_count_rows`, numbers that are no periods are those of a frame's rows, and mean nothing.
        """
        index, values = (
            [label for label, _ in entries],
            [0 if value is None else value for _, value in entries],
        )
        if not 0 < self.count <= MAX_PERIODS:
            return values  # The harness refuses the instance.
        labels = list(map(_label, index))
        for periods in [self.labels or [], range(1, self.count + 1), self.first_index or []]:
            names = list(map(_label, periods))
            if set(labels) <= set(names):
                _refuse_repeated(labels, place, field)
                by_label = dict(zip(labels, values))
                return [by_label.get(name, 0) for name in names]
        if not (may_count_rows and all(isinstance(label, int) for label in index)):
            self._check_order(index, place, field)
        return values

    def _check_order(self, index: list[Any], place: str, field: str) -> None:
        """Refuses or doubts an index that names no periods, unless its order is evidently that of time."""
        known = set(map(_label, self.labels or []))
        is_time = all(isinstance(label, int) for label in index) or all(
            re.match(r"\d{4}-[WQ]?\d\d|\d{4}-?Q\d", str(label)) for label in index
        )
        is_rising = is_time and all(earlier < later for earlier, later in zip(index, index[1:]))
        shown = ", ".join(map(str, index[:4])) + ", ..." * (len(index) > 4)
        if self.labels and not (is_rising and known.isdisjoint(map(_label, index))):
            stranger = next(label for label in index if _label(label) not in known)
            raise refusal(
                "invalid", place, f"`{field}` has the label `{stranger}`, and `period_labels` has not"
            )
        if len(index) != self.count:
            text = f"`{field}` has the labels {shown}; list all {self.count} periods in `period_labels`"
            raise refusal("invalid", place, text)
        if not is_rising or self.first_index:
            text = f"`{field}` is taken in the order {shown}; list the periods in `period_labels`"
            self.doubts.append(Diagnostic("doubt", "period_order", place, text))
        self.first_index = self.first_index or index
