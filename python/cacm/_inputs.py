"""Instances and plans that are held in Python, as temporary files for the harness."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._binaries import StrPath, path_argument
from ._diagnostics import refusal
from ._instance import item_place, key_in, plain_instance
from ._tables import rows_of, write_csv, write_workbook
from ._values import is_frame, is_labelled, is_list, to_json

PLAN_COLUMNS = ["item", "period", "quantity"]
READING_FILE = "instance.reading.toml"


def is_sheets(instance: object) -> bool:
    """Whether the instance is a dict of sheets, and not one in the JSON format."""
    if not isinstance(instance, Mapping) or key_in(instance, "periods") is not None:
        return False
    return key_in(instance, "bom") is not None or any(map(is_frame, instance.values()))


class Inputs:
    """The files of one call. They are gone when the user reads a message, so no message may name them."""

    def __init__(self, folder: str) -> None:
        self._folder = Path(folder)
        self._names: dict[str, str] = {}
        """What messages call each file."""
        self._lines: dict[str, str] = {}
        """What they call those lines of a file whose numbers would mean nothing to the user."""

    def instance(self, instance: Any, reading: StrPath | None, strict: bool) -> str:
        """The path of the instance: its own, or that of a file with the dict."""
        if is_sheets(instance):
            return self._sheets(instance, reading)
        if reading is not None:
            text = "only sheets that are data frames take one; a file's reading lies beside it"
            raise refusal("usage", "`reading`", text)
        if isinstance(instance, Mapping):
            return self._json(instance, strict)
        if not isinstance(instance, (str, os.PathLike)):
            raise TypeError(
                'an instance is a path, a dict of frames such as {"items": ..., "bom": ..., "demand": ...}, '
                f"or a dict in the JSON format, not `{type(instance).__name__}`"
            )
        return path_argument(instance)

    def plan(self, plan: Any) -> str:
        """The path of the plan: its own, or that of a file with the lots."""
        if isinstance(plan, (str, os.PathLike)):
            return path_argument(plan)
        if not (is_frame(plan) or is_list(plan)):
            hint = "; take its `.plan`" if hasattr(plan, "plan") else ""
            raise TypeError(
                "a plan is a file, a data frame or a list of (item, period, quantity), "
                f"not `{type(plan).__name__}`{hint}"
            )
        if not (is_frame(plan) or is_labelled(plan)):
            if getattr(plan, "ndim", 1) == 2 and plan.shape[1] > len(PLAN_COLUMNS):
                raise TypeError("a plan has a row (item, period, quantity) for each lot, and is no matrix")
            plan = list(plan)
            if not all(isinstance(lot, Mapping) or is_list(lot) for lot in plan):
                raise TypeError("each lot of a plan is (item, period, quantity), or a dict with those keys")
            if not (plan and all(isinstance(lot, Mapping) for lot in plan)):
                lots = [
                    [lot[key] for key in PLAN_COLUMNS] if isinstance(lot, Mapping) else list(lot)
                    for lot in plan
                ]
                plan = [PLAN_COLUMNS[: max(map(len, lots), default=3)], *lots]
        path = self._path("plan.csv", "the plan")
        write_csv(path, rows_of(plan))
        return str(path)

    def reword(self, text: str) -> str:
        """The text with what the user gave in place of each temporary file."""
        for path in self._names:
            text = re.sub(re.escape(path) + r"(, line \d+)?", self._name, text)
        # A doubt names the reading file without its folder.
        return text.replace(READING_FILE, self._names.get(str(self._folder / READING_FILE), READING_FILE))

    def _name(self, found: re.Match[str]) -> str:
        line = found[1] or ""
        return self._lines.get(found[0]) or self._names[found[0].removesuffix(line)] + line

    def _path(self, name: str, meaning: str) -> Path:
        self._names[str(self._folder / name)] = meaning
        return self._folder / name

    def _sheets(self, sheets: Mapping[Any, Any], reading: StrPath | None) -> str:
        for name, sheet in sheets.items():
            if not (is_frame(sheet) or is_list(sheet) or isinstance(sheet, Mapping)):
                raise TypeError(f"the sheet {name!r} must be a data frame, not `{type(sheet).__name__}`")
        path = self._path("instance.xlsx", "the instance")
        write_workbook(path, {str(name): rows_of(sheet) for name, sheet in sheets.items()})
        if reading is None:
            # A doubt names the file whose line would settle it.
            self._path(READING_FILE, "the argument `reading`")
        elif isinstance(reading, str) and ("=" in reading or "\n" in reading) and not os.path.isfile(reading):
            self._path(READING_FILE, "the argument `reading`").write_text(reading, "utf-8")
        else:
            try:
                content = Path(reading).expanduser().read_bytes()
            except OSError as error:
                raise refusal("unreadable", str(reading), f"it cannot be read: {error.strerror}") from None
            self._path(READING_FILE, str(reading)).write_bytes(content)
        return str(path)

    def _json(self, instance: Mapping[Any, Any], strict: bool) -> str:
        fields, doubts = plain_instance(instance)
        if doubts and strict:
            raise doubts[0].error()
        for doubt in doubts:
            doubt.warn()
        path, key = self._path("instance.json", "the instance"), key_in(fields, "items")
        if isinstance(fields.get(key), list):
            # With a line for each item, the line that a message names tells the item.
            items = fields.pop(key)
            rest = to_json(fields)[1:-1] + ("," if fields else "")
            text = f'{{{rest}"items":[\n' + ",\n".join(map(to_json, items)) + "]}"
            self._lines.update(
                {f"{path}, line {line}": item_place(item) for line, item in enumerate(items, 2)}
            )
        else:
            text = to_json(fields)
        self._lines[f"{path}, line 1"] = "the instance"
        path.write_text(text, encoding="utf-8")
        return str(path)
