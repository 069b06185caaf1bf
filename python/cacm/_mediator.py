"""A mediator: it proposes plans, and learns nothing of the costs but votes and ranks."""

from __future__ import annotations

import contextlib
import inspect
import random
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from ._protocol import Connection, Plant, Structure, is_reimported, read_plant, read_structure
from ._values import is_frame, is_list, to_json

Change = Iterable[tuple[int, int]]
"""The bits of the agreed plan to invert, each as an item and a period."""

Terms = Sequence[Mapping[str, Any]]
"""What the mediator says with a proposal: one mapping for each agent, which only that agent sees."""


class BudgetSpent(Exception):
    """A question was asked with no budget left. If `mediate` lets it pass, the run ends in order."""


class AgreedPlan(NamedTuple):
    """The plan that the agents hold. Each field is indexed by item and then by period."""

    bits: list[list[int]]
    """1 where a lot may start. A lot covers the demand up to the next 1, if a plant has room for it."""
    lots: list[list[int]]
    demand: list[list[int]]
    """The demand from outside and from the parents' lots."""


class Negotiation:
    """The mediator's side of a run. The agreed plan starts with every bit set, which is lot-for-lot."""

    def __init__(self, connection: Connection) -> None:
        start = connection.greet()
        if "agent" in start:
            sys.exit(
                "this program is a mediator, but was started as an agent; name it in the run's `command`"
            )
        self._connection = connection
        self.structure: Structure = read_structure(start)
        self.plant: Plant | None = read_plant(start)
        self.settings: dict[str, Any] = start["set"]
        """The run's `set` values."""
        self.seed: int = start["seed"]
        self.random = random.Random(self.seed)
        """Random numbers that follow from the seed."""
        self.budget: int = start["budget"]
        self.left: int = self.budget
        """How many more proposals and candidates the budget allows."""
        self.votes: list[bool] = []
        """Each agent's vote on the last proposal."""

    @property
    def progress(self) -> float:
        """The share of the budget that is spent, from 0 to 1."""
        return (self.budget - self.left) / self.budget

    def plan(self) -> AgreedPlan:
        """The agreed plan. Reading it is free of the budget, but takes time on a large instance."""
        answer = self._connection.ask({"type": "plan"})
        return AgreedPlan(answer["bits"], answer["lots"], answer["demand"])

    def start_from(self, change: Change) -> None:
        """Changes the plan without a vote. This is allowed only before the first question."""
        self._connection.tell({"type": "start_from", "change": change})

    def propose(self, change: Change, terms: Terms | None = None) -> bool:
        """Puts a change to every agent, and returns whether all accept it."""
        # Most of a run's messages are these, and writing them by hand is several times as fast.
        if type(change) is not list and is_list(change) and not is_frame(change):
            change = list(change)
        try:
            bits = "[" + ",".join([f"[{item:d},{period:d}]" for item, period in change]) + "]"
        except (TypeError, ValueError):
            bits = to_json(change)  # The harness takes 1.0 for 1, and says what is wrong with anything else.
        rest = "" if terms is None else ',"terms":' + to_json(terms)
        self.votes = self._ask(f'{{"type":"propose","change":{bits}{rest}}}')["votes"]
        return all(self.votes)

    def commit(self) -> None:
        """Makes the last proposal the agreed plan. If an agent refused it, the report says so."""
        self._connection.tell('{"type":"commit"}')

    def batch(
        self,
        changes: Iterable[Change],
        terms: Iterable[Terms] | None = None,
        on_accept: Literal["commit", "stop", "continue"] = "commit",
    ) -> list[list[bool]]:
        """Proposes the changes in turn, as far as the budget goes, and returns the votes on each.

        A change that all accept is committed at once, or stops the batch so that it can be
        committed, or is passed over, as `on_accept` says.
        """
        message = {"type": "batch", "changes": changes, "terms": terms, "on_accept": on_accept}
        votes: list[list[bool]] = self._ask(message)["votes"]
        if votes:
            self.votes = votes[-1]
        return votes

    def ballot(self, changes: Iterable[Change]) -> list[list[int]]:
        """Has the agents rank the changes, as far as the budget goes.

        In the result, `ranks[agent][candidate]` is how many candidates the agent prefers to that one.
        """
        ranks: list[list[int]] = self._ask({"type": "ballot", "changes": changes})["ranks"]
        return ranks

    def adopt(self, candidate: int) -> None:
        """Makes a candidate of the ballot that was just held the agreed plan, without a vote on it."""
        self._connection.tell({"type": "adopt", "candidate": candidate})

    def _ask(self, question: dict[str, Any] | str) -> dict[str, Any]:
        if not self.left:
            raise BudgetSpent
        answer = self._connection.ask(question)
        self.left = answer["left"]
        return answer


def borda_maximin(ranks: Sequence[Sequence[int]]) -> int:
    """The candidate of a ballot whose worst rank is best. The earlier one wins a tie."""
    worst = [max(candidate) for candidate in zip(*ranks)]
    return worst.index(min(worst))


class Mediator(ABC):
    """The base class of a mediator. Write `mediate`, and end the program with `YourMediator().run()`."""

    @abstractmethod
    def mediate(self, negotiation: Negotiation) -> None:
        """The method. The plan that is agreed when it returns is the result."""

    def run(self) -> None:
        """Holds one negotiation with the harness that started this program."""
        if is_reimported():
            return
        if inspect.isgeneratorfunction(self.mediate) or inspect.iscoroutinefunction(self.mediate):
            raise TypeError("with `yield` or `async`, `mediate` would never run; it calls `propose` itself")
        with contextlib.closing(Connection()) as connection:
            with contextlib.suppress(BudgetSpent):
                self.mediate(Negotiation(connection))
            connection.tell({"type": "finish"})
