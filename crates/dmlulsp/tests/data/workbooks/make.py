"""Writes the workbooks in this folder with the programs that they are named after.

Needs openpyxl, XlsxWriter, pandas, odfpy and LibreOffice. All hold the same plant.
"""

import datetime
import shutil
import subprocess
import tempfile
from pathlib import Path

import openpyxl
import pandas
import xlsxwriter

HERE = Path(__file__).parent
EUROS = '#,##0.00 "€"'
MONDAYS = [datetime.datetime.fromisocalendar(2027, week, 1) for week in range(1, 5)]
ITEMS = [
    ["Part No.", "Setup cost", "Holding cost", "Capacity"],
    ["Shelf", 100, 2, 50],
    ["Board", 60, 0.5, None],
    [4711, 20, 0.01, None],
    ["Glue", 30, 0.1 + 0.3, None],
]
BOM = [["Level", "Part No.", "Qty"], [0, "Shelf", 1], [1, "Board", 3], [1, 4711, 8], [1, "Glue", 1.125]]
WIDE = [["Item", *MONDAYS], ["Shelf", 20, None, 30, 10]]
LONG = [["Item", "Date", "Qty"], *(["Shelf", MONDAYS[k], lot] for k, lot in [(0, 20), (2, 30), (3, 10)])]
PLAN = [LONG[0], *([item, MONDAYS[0], lot] for item, lot in [("Shelf", 60), ("Board", 180), (4711, 480)])]


def with_openpyxl(name: str, last_demand: int | str, last_format: str = EUROS) -> None:
    """Sheets in another order, with a title, a margin, currency formats and a total row."""
    book = openpyxl.Workbook()
    book.active.append(["Exported for the weekly plan"])
    demand = [WIDE[0], [*WIDE[1][:-1], last_demand], ["Total", "=C4", "=D4", "=E4", "=F4"]]
    for title, rows in [("Demand", demand), ("Bill of Materials", BOM), ("Items", ITEMS)]:
        sheet = book.create_sheet(title)
        sheet.append([f"{title} of the shelf plant"])
        sheet.merge_cells("A1:D1")
        sheet.append([])
        for row in rows:
            sheet.append([None, *row])
    for cell in book["Items"]["C"]:
        cell.number_format = EUROS
    book["Items"]["C7"].number_format = last_format
    book.save(HERE / name)


def with_xlsxwriter(name: str, last_demand: int | str) -> None:
    """Sheets without telling names, in the 1904 date system, with a chart."""
    options = {"date_1904": True, "default_date_format": "d-mmm"}
    with xlsxwriter.Workbook(HERE / name, options) as book:
        demand = [WIDE[0], [*WIDE[1][:-1], last_demand]]
        for rows in [BOM, demand, ITEMS]:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet2!$B$2:$E$2"})
        book.add_chartsheet().set_chart(chart)


def with_pandas(name: str) -> None:
    """Each table with its index, and a plan on a sheet of its own."""
    plan = [*PLAN, ["Glue", MONDAYS[0], 67.5]]
    with pandas.ExcelWriter(str(HERE / name)) as book:
        for title, rows in [("items", ITEMS), ("bom", BOM), ("demand", LONG), ("plan", plan)]:
            pandas.DataFrame(rows[1:], columns=rows[0]).to_excel(book, sheet_name=title)


def with_merged_cells(name: str) -> None:
    """Grouped tables, in which pandas merges the cells of a name that repeats."""
    bom = [["Parent", "Component", "Qty"], *(["Shelf", *row[1:]] for row in BOM[2:])]
    with pandas.ExcelWriter(str(HERE / name)) as book:
        for title, rows in [("items", ITEMS), ("bom", bom), ("demand", LONG)]:
            table = pandas.DataFrame(rows[1:], columns=rows[0])
            table.set_index(rows[0][:2]).to_excel(book, sheet_name=title)


def with_libreoffice(source: str, target: str) -> None:
    """Saved again, which calculates the formulas."""
    extension = Path(target).suffix[1:]
    with tempfile.TemporaryDirectory() as folder:
        command = ["soffice", "--headless", "--convert-to", extension, "--outdir", folder, str(HERE / source)]
        subprocess.run(command, check=True)
        shutil.move(Path(folder, source).with_suffix(f".{extension}"), HERE / target)


with_openpyxl("openpyxl.xlsx", 10)
with_openpyxl("openpyxl-formula.xlsx", "=C4/2")
with_openpyxl("openpyxl-currencies.xlsx", 10, "[$¥-411]#,##0")
with_xlsxwriter("xlsxwriter.xlsx", 10)
with_xlsxwriter("xlsxwriter-formula.xlsx", "=B2/2")
with_pandas("pandas.xlsx")
with_pandas("pandas.ods")
with_merged_cells("pandas-merged.xlsx")
with_libreoffice("openpyxl-formula.xlsx", "libreoffice.xlsx")
with_libreoffice("openpyxl-formula.xlsx", "libreoffice.ods")
with_libreoffice("pandas-merged.xlsx", "libreoffice-merged.ods")
