"""One instance at a time: `solve` and `check`."""

from __future__ import annotations

import csv
import json
import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ._binaries import HARNESS, Error, StrPath, call, duration, flags, optional_path, path_argument
from ._json import to_json


class Lot(NamedTuple):
    """One line of a plan, with the instance's own names, periods and units."""

    item: str
    period: int | str
    """The period's number, from 1, or its label if the instance has dates, weeks or months."""
    quantity: float


@dataclass(frozen=True)
class Result:
    """What `solve` found. The lists that start with `agent_` are in the order of `agent_names`."""

    cost: float
    agent_names: list[str]
    agent_costs: list[float]
    agent_status_quo: list[float]
    """Each agent's cost if all plan alone."""
    agent_payments: list[float]
    """What each agent receives. It is empty for a method without money."""
    plan: list[Lot] = field(repr=False)
    row: dict[str, Any] = field(repr=False)
    """Every column of the job's row, as docs/results.md lists them."""


@dataclass(frozen=True)
class Verdict:
    """What `check` found. The costs have a meaning only if the plan is feasible."""

    feasible: bool
    cost: float
    agent_costs: list[float]
    violations: list[str]
    notes: list[str]
    """What the harness made of the plan, such as whole lots in place of a MIP's fractional ones."""

    def __bool__(self) -> bool:
        return self.feasible


def solve(
    instance: StrPath | Mapping[str, Any],
    method: str = "cacm",
    agents: int | None = None,
    seed: int = 1,
    *,
    budget: int | None = None,
    split: str | None = None,
    lead_time: int | None = None,
    command: Sequence[StrPath] = (),
    policy: str | Sequence[str | Mapping[str, Sequence[StrPath]]] | Mapping[str, Sequence[StrPath]] = (),
    time_limit: float | str | None = None,
    keep_logs: StrPath | None = None,
    **parameters: object,
) -> Result:
    """Runs one method on one instance: a file, a folder of CSV files, or a dict in the JSON format.

    The named arguments mean what the keys of a study's run do, and any other is a parameter of the
    method. Only `keep_logs` differs: it is the folder for a mediator's logs. Raises `Error` if the input
    is refused or the job fails.
    """
    if isinstance(command, (str, os.PathLike)):
        raise TypeError('no shell is involved, so `command` is a list: ["python3", "mediator.py"]')
    arguments = flags(method=method, agents=agents, seed=seed, budget=budget, split=split)
    arguments += flags(
        lead_time=lead_time, time_limit=duration(time_limit), keep_logs=optional_path(keep_logs)
    )
    arguments += [f"--set={key}={_setting(value)}" for key, value in parameters.items() if value is not None]
    for one in [policy] if isinstance(policy, (str, Mapping)) else policy:
        arguments += flags(policy=one if isinstance(one, str) else to_json(one["command"]))
    if command:
        arguments += ["--", *map(str, command)]
    with tempfile.TemporaryDirectory(prefix="cacm-") as folder:
        printed = call(HARNESS, ["solve", _instance_file(instance, folder), "--json", "--lots", *arguments])
    row = json.loads(printed)
    if row["error"] is not None:
        raise Error(row["error"])
    plan = [Lot(**lot) for lot in row.pop("lots")]
    return Result(
        row["cost"],
        row["agent_names"],
        row["agent_costs"],
        row["agent_status_quo"],
        row["agent_payments"],
        plan,
        row,
    )


def check(
    instance: StrPath | Mapping[str, Any],
    plan: StrPath | Iterable[tuple[str, int | str, float] | tuple[str, int | str] | Mapping[str, Any]],
    agents: int | None = None,
    *,
    split: str | None = None,
    lead_time: int | None = None,
) -> Verdict:
    """Verifies and prices a plan: a CSV file, a data frame, or lots with an item, a period and a quantity.

    A frame or a mapping has the columns that a CSV file may have. Lots without quantities are setups.
    """
    arguments = flags(agents=agents, split=split, lead_time=lead_time)
    with tempfile.TemporaryDirectory(prefix="cacm-") as folder:
        files = [_instance_file(instance, folder), _plan_file(plan, folder)]
        verdict = json.loads(call(HARNESS, ["check", *files, "--json", *arguments]))
    feasible, notes = verdict["feasible"], verdict.get("notes", [])
    return Verdict(feasible, verdict["cost"], verdict["agent_costs"], verdict["violations"], notes)


def _setting(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _instance_file(instance: StrPath | Mapping[str, Any], folder: str) -> str:
    if not isinstance(instance, Mapping):
        return path_argument(instance)
    path = Path(folder, "instance.json")
    path.write_text(to_json(instance), encoding="utf-8")
    return str(path)


def _plan_file(plan: Any, folder: str) -> str:
    if isinstance(plan, (str, os.PathLike)):
        return path_argument(plan)
    header, rows = _table(plan)
    path = Path(folder, "plan.csv")
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *([_cell(value) for value in row] for row in rows)])
    return str(path)


def _table(plan: Any) -> tuple[Sequence[Any], Iterable[Iterable[Any]]]:
    """The header and the rows of a data frame or of lots."""
    if hasattr(plan, "columns"):
        return list(plan.columns), zip(*(plan[column] for column in plan.columns))
    if isinstance(plan, Mapping):
        raise TypeError("a plan is a file, a data frame or a list of (item, period, quantity), not a dict")
    lots = list(plan)
    if lots and all(isinstance(lot, Mapping) for lot in lots):
        return list(lots[0]), ([lot[column] for column in lots[0]] for lot in lots)
    rows = [Lot(**lot) if isinstance(lot, Mapping) else lot for lot in lots]
    return Lot._fields[: max(map(len, rows), default=3)], rows


def _cell(value: Any) -> Any:
    if isinstance(value, (str, bool)) or not hasattr(value, "__float__"):
        return value
    # With twelve decimals, no quantity looks like 1.250, whose point could mark thousands.
    return int(value) if value % 1 == 0 else f"{float(value):.12f}"
