"""Data frames and lists of records as rows of cells, and those as the files that the harness reads."""

from __future__ import annotations

import csv
import re
import zipfile
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

from ._values import elements, is_frame, is_labelled, plain

Rows = list[list[Any]]

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"
_SPREADSHEET = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"


def rows_of(table: Any) -> Rows:
    """The header and the rows of a frame, a Series, a dict of columns, or a list of records or of rows."""
    if hasattr(type(table), "collect"):
        table = table.collect()
    if is_labelled(table):
        table = table.to_frame("quantity" if table.name is None else table.name)
    if hasattr(type(table), "iloc"):
        return _rows_of_pandas(table)
    if is_frame(table):
        table = {column: table[column] for column in table.columns}
    rows: list[Any]
    if isinstance(table, Mapping):
        rows = [list(table), *zip(*map(elements, table.values()))]
    else:
        rows = [row._asdict() if hasattr(row, "_asdict") else row for row in table]
        if rows and all(isinstance(row, Mapping) for row in rows):
            header = list({key: None for row in rows for key in row})
            rows = [header, *([row.get(key) for key in header] for row in rows)]
    return [[plain(cell) for cell in row] for row in rows]


def _rows_of_pandas(frame: Any) -> Rows:
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    # An index of numbers without a name only counts the rows. Any other is part of the table.
    index = [
        level
        for level in levels
        if (level.dtype.kind not in "iu" if level.name is None else level.name not in list(frame.columns))
    ]
    headers = [list(frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    # A pivot table repeats the name of its values above all its columns.
    headers = [header for header in headers if len(set(header)) > 1] or headers[-1:]
    above = [[None] * len(index) + header for header in headers[:-1]]
    header = [_header_of(level) for level in index] + headers[-1]
    # This is how pandas reads an empty cell of the first row, as beside a title.
    header = [None if re.fullmatch(r"Unnamed: \d+", str(name)) else name for name in header]
    columns = [*index, *(frame.iloc[:, number] for number in range(frame.shape[1]))]
    return [[plain(cell) for cell in row] for row in [*above, header, *zip(*map(elements, columns))]]


def _header_of(index: Any) -> Any:
    """An index without a name holds dates or items. The reader takes `name` only if no column fits better."""
    is_time = str(index.dtype).startswith(("datetime", "period"))
    return index.name if index.name is not None else "date" if is_time else "name"


def write_csv(path: Path, rows: Rows) -> None:
    """Writes one table."""
    # With twelve decimals, no quantity looks like 1.250, whose point could mark thousands.
    cells = ([f"{cell:.12f}" if isinstance(cell, float) else cell for cell in row] for row in rows)
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(cells)


def write_workbook(path: Path, sheets: Mapping[str, Rows]) -> None:
    """Writes as much of an .xlsx file as the harness reads.

    Unlike a folder of CSV files, a workbook may call its sheets anything, and tells numbers from text.
    """
    names = "".join(
        f'<sheet name="{_xml(name)}" sheetId="{number}" r:id="rId{number}"/>'
        for number, name in enumerate(sheets, 1)
    )
    parts = {f"worksheets/sheet{number}.xml": rows for number, rows in enumerate(sheets.values(), 1)}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book:
        book.writestr("_rels/.rels", _relationships("officeDocument", ["xl/workbook.xml"]))
        book.writestr("xl/_rels/workbook.xml.rels", _relationships("worksheet", list(parts)))
        book.writestr(
            "xl/workbook.xml",
            f'<workbook xmlns="{_SPREADSHEET}" xmlns:r="{_OFFICE}"><sheets>{names}</sheets></workbook>',
        )
        for part, rows in parts.items():
            data = "".join(f"<row>{''.join(map(_cell, row))}</row>" for row in rows)
            book.writestr(
                f"xl/{part}", f'<worksheet xmlns="{_SPREADSHEET}"><sheetData>{data}</sheetData></worksheet>'
            )


def _relationships(kind: str, targets: list[str]) -> str:
    entries = "".join(
        f'<Relationship Id="rId{number}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
        for number, target in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_PACKAGE}">{entries}</Relationships>'


def _cell(value: Any) -> str:
    if value is None:
        return "<c/>"
    # A workbook's numbers have 15 digits, so a longer part number is written as text.
    if type(value) in (int, float) and abs(value) < 1e15:
        return f"<c><v>{value}</v></c>"
    return f'<c t="inlineStr"><is><t>{_xml(str(value))}</t></is></c>'


def _xml(text: str) -> str:
    """XML cannot hold most control characters."""
    return escape(re.sub(r"[\x00-\x08\x0b-\x1f]", " ", text))
