"""One instance at a time: `solve` and `check`."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, NamedTuple

from ._binaries import HARNESS, StrPath, duration, flags, optional_path, run
from ._diagnostics import refusal
from ._inputs import Inputs, is_sheets
from ._values import is_list, scalar, to_json

OWN_MEDIATOR = 'method="mediator", command=["python3", "mediator.py"]'


class Lot(NamedTuple):
    """One line of a plan, with the instance's own names, periods and units."""

    item: str
    period: int | str
    """The period's number, from 1, or its label if the instance has dates, weeks or months."""
    quantity: float


class Load(NamedTuple):
    """One resource under a plan. Each list has a time for each period, in the instance's own unit."""

    resource: str
    agent: str
    capacity: list[float]
    load: list[float]
    overtime: list[float]
    overtime_cost: float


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
    overtime: float | None = None
    """The time above capacity, over all resources and periods. Only a plant has it."""
    overtime_cost: float | None = None
    """The part of `cost` that is paid for it."""
    loads: list[Load] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Verdict:
    """What `check` found. The costs have a meaning only if the plan is feasible."""

    feasible: bool
    cost: float
    agent_costs: list[float]
    violations: list[str]
    notes: list[str]
    """What the harness made of the plan, such as whole lots in place of a MIP's fractional ones."""
    overtime: float | None = None
    """The time above capacity, over all resources and periods. Only a plant's feasible plan has it."""
    overtime_cost: float | None = None
    """The part of `cost` that is paid for it."""
    loads: list[Load] = field(default_factory=list, repr=False)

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
    time_limit: float | str | timedelta | None = None,
    keep_logs: StrPath | None = None,
    reading: StrPath | None = None,
    strict: bool | None = None,
    **parameters: object,
) -> Result:
    """Runs one method on one instance: a path, a dict of sheets, or a dict in the JSON format.

    The named arguments mean what the keys of a study's run do, and any other is a parameter of the
    method. Only `keep_logs` differs: it is the folder for a mediator's logs. `reading` says how to read
    sheets that are data frames, as TOML text or the path of such a file, and `strict` refuses doubts.
    Raises `Error` if the input is refused or the job fails.
    """
    if not isinstance(method, str):
        raise TypeError(f'`method` is a name, such as "cacm"; your own runs with {OWN_MEDIATOR}')
    arguments = flags(
        method=method, agents=agents, seed=seed, budget=budget, split=split, lead_time=lead_time
    )
    if method.lower() == "mediator":
        # A mediator may have settings of any name, and so of these two.
        parameters["strict"] = strict
        if not is_sheets(instance):
            parameters["reading"], reading = reading, None
    arguments += [f"--set={key}={_setting(value)}" for key, value in parameters.items() if value is not None]
    arguments += _mediator_arguments(method, command, policy, time_limit, keep_logs)
    with tempfile.TemporaryDirectory(prefix="cacm-") as folder:
        inputs = Inputs(folder)
        arguments = [
            "solve",
            inputs.instance(instance, reading, bool(strict)),
            "--json",
            "--lots",
            *arguments,
        ]
        row = json.loads(run(HARNESS, arguments, reword=inputs.reword, strict=bool(strict)).result())
    if row["error"] is not None:
        raise refusal("job", "", row["error"])
    row.pop("doubts", None)  # They have been raised as warnings, and the row has their texts.
    plan = [Lot(**lot) for lot in row.pop("lots")]
    return Result(
        row["cost"],
        row["agent_names"],
        row["agent_costs"],
        row["agent_status_quo"],
        row["agent_payments"],
        plan,
        row,
        **_of_plant(row),
    )


def check(
    instance: StrPath | Mapping[str, Any],
    plan: StrPath | Iterable[tuple[str, int | str, float] | tuple[str, int | str] | Mapping[str, Any]],
    agents: int | None = None,
    *,
    split: str | None = None,
    lead_time: int | None = None,
    reading: StrPath | None = None,
    strict: bool = False,
) -> Verdict:
    """Verifies and prices a plan: a CSV file, a data frame, or lots with an item, a period and a quantity.

    A frame or a mapping has the columns that a CSV file may have. Lots without quantities are setups.
    """
    arguments = flags(agents=agents, split=split, lead_time=lead_time)
    with tempfile.TemporaryDirectory(prefix="cacm-") as folder:
        inputs = Inputs(folder)
        arguments = [
            "check",
            inputs.instance(instance, reading, strict),
            inputs.plan(plan),
            "--json",
            *arguments,
        ]
        verdict = json.loads(run(HARNESS, arguments, reword=inputs.reword, strict=strict).result())
    violations, notes = (list(map(inputs.reword, verdict.get(key, []))) for key in ["violations", "notes"])
    return Verdict(
        verdict["feasible"], verdict["cost"], verdict["agent_costs"], violations, notes, **_of_plant(verdict)
    )


def _of_plant(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields that only a plant has. The loads are taken out, since they are no column of a row."""
    loads = [Load(**load) for load in fields.pop("loads", [])]
    return {"overtime": fields.get("overtime"), "overtime_cost": fields.get("overtime_cost"), "loads": loads}


def _setting(value: object) -> str:
    truth = None if is_list(value) else scalar(value)
    return str(truth).lower() if isinstance(truth, bool) else str(value)


def _mediator_arguments(
    method: str,
    command: Any,
    policy: Any,
    time_limit: float | str | timedelta | None,
    keep_logs: StrPath | None,
) -> list[str]:
    """The flags that only a mediator has, and its command, which must come last."""
    if isinstance(keep_logs, bool):
        raise TypeError('`keep_logs` is the folder for the logs, such as "out"')
    arguments = flags(time_limit=duration(time_limit), keep_logs=optional_path(keep_logs))
    for one in policy if is_list(policy) else [policy]:
        if not (isinstance(one, str) or (isinstance(one, Mapping) and "command" in one)):
            raise TypeError('a policy is a name, such as "sa", or {"command": ["python3", "agent.py"]}')
        arguments += flags(policy=one if isinstance(one, str) else to_json(_words(one["command"])))
    words = [] if command is None else _words(command)
    if method.lower() == "command":
        raise refusal("usage", "`method`", "a solver of your own runs only in a study; see `run_study`")
    if method.lower() != "mediator" and (arguments or words):
        text = '`command`, `policy`, `time_limit` and `keep_logs` go only with method="mediator"'
        raise refusal("usage", "", text)
    if method.lower() == "mediator" and not words:
        raise refusal("usage", "", f"a mediator needs its command: {OWN_MEDIATOR}")
    return [*arguments, "--", *words] if words else []


def _words(command: Any) -> list[str]:
    if not is_list(command):
        raise TypeError(
            'a program runs from its file, without a shell, so `command` is a list: ["python3", "own.py"]'
        )
    return list(map(str, command))
