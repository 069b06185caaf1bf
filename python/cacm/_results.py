"""Reading results into pandas or polars."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import Any, Literal

from ._binaries import HARNESS, StrPath, call, flags, optional_path, path_argument
from ._diagnostics import refusal
from ._solve import Lot
from ._values import is_frame

# So many keys fit on any command line.
KEYS_IN_A_CALL = 1000


def read_results(
    results: StrPath,
    library: Literal["pandas", "polars"] = "pandas",
    *,
    plans: bool | Iterable[str] = False,
    files: StrPath | Iterable[StrPath] = (),
    instances: StrPath | None = None,
) -> Any:
    """The rows of a results folder or Parquet file, as a data frame of pandas or polars.

    With `plans=True`, the column `plan` holds each row's lots in place of their compact form. A plan
    can have thousands of lots, so `plans` may instead list the `key` of each row to read. Decoding
    needs the instances: name in `files` those of your own that have moved since the study ran, and in
    `instances` the benchmark's folder if the study was told it.
    """
    if library not in ("pandas", "polars"):
        raise ValueError(f"the library is 'pandas' or 'polars', not {library!r}")
    path = Path(path_argument(results))
    path = path / "results.parquet" if path.is_dir() else path
    if not path.is_file():
        raise refusal("unreadable", str(path), "there is no such results file")
    module = import_module(library)
    # Given a name, polars would take brackets and stars in it for a pattern.
    with path.open("rb") as file:
        if file.read(4) != b"PAR1":
            raise refusal("unreadable", str(path), "it is no Parquet file; name a study's results folder")
        file.seek(0)
        rows = module.read_parquet(file)
    if plans is False:
        return rows
    if is_frame(plans):
        raise TypeError('`plans` lists the keys of the rows, as in plans=rows["key"], and is no frame')
    keys = None if plans is True else [plans] if isinstance(plans, str) else list(plans)
    files = [files] if isinstance(files, (str, os.PathLike)) else files
    arguments = [*map(path_argument, [path, *files]), *flags(instances=optional_path(instances))]
    decoded = _decode(["plans", *arguments], keys)
    if library == "pandas":
        rows = rows if keys is None else rows[rows["key"].isin(keys)]
        return rows.assign(plan=[decoded.get(key) for key in rows["key"]])
    rows = rows if keys is None else rows.filter(module.col("key").is_in(keys))
    return rows.with_columns(_polars_column(module, [decoded.get(key) for key in rows["key"]]))


def _decode(arguments: list[str], keys: list[str] | None) -> dict[str, list[Lot]]:
    """The lots of each row that has a plan, by its key."""
    if keys is None:
        calls = [arguments]
    else:
        wanted = [f"--key={key}" for key in keys]
        calls = [arguments + wanted[at : at + KEYS_IN_A_CALL] for at in range(0, len(keys), KEYS_IN_A_CALL)]
    lines = (json.loads(line) for words in calls for line in call(HARNESS, words).split("\n") if line)
    return {line["key"]: [Lot(**lot) for lot in line["lots"]] for line in lines}


def _polars_column(polars: Any, plans: list[list[Lot] | None]) -> Any:
    """A column has one type, so if any plan's periods have labels, all periods become text."""
    labelled = any(isinstance(lot.period, str) for plan in plans for lot in plan or ())
    period, period_type = (str, polars.String) if labelled else (int, polars.Int64)
    lot_type = polars.Struct({"item": polars.String, "period": period_type, "quantity": polars.Float64})

    def record(lot: Lot) -> dict[str, object]:
        return {"item": lot.item, "period": period(lot.period), "quantity": float(lot.quantity)}

    values = [None if plan is None else [record(lot) for lot in plan] for plan in plans]
    return polars.Series("plan", values, dtype=polars.List(lot_type))
