"""An agent: it knows its own costs, and votes on the offers that it is made."""

from __future__ import annotations

import contextlib
import random
import sys
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Sequence
from typing import Any, NamedTuple

from ._protocol import Connection, Plant, Structure, is_reimported, read_plant, read_structure


class ItemCosts(NamedTuple):
    """What one of the agent's own items costs."""

    setup_cost: float
    holding_cost: float
    """For one unit and one period."""


class ItemTimes(NamedTuple):
    """What one of the agent's own items takes of its resource, in the instance's unit of time."""

    unit_time: float
    setup_time: float


class Resource(NamedTuple):
    """One of the agent's own resources."""

    capacity: list[float]
    """For each period."""
    overtime_cost: float
    """For each unit of time above the capacity."""
    times: dict[int, ItemTimes]
    """The items that it makes."""


class Offer(NamedTuple):
    """What a proposal means to one agent."""

    cost: float
    """The agent's cost under the agreed plan."""
    cost_change: float
    """How the proposal would change that cost. A loss is above 0."""
    progress: float
    """The share of the budget that is spent, from 0 to 1."""
    terms: dict[str, Any]
    """What the mediator says to this agent. It is empty if the proposal has no terms."""


class Agent(ABC):
    """The base class of an agent. Write `vote`, and end the program with `YourAgent().run()`.

    The attributes are set before `start` is called.
    """

    number: int
    """Which agent this is, from 0."""
    structure: Structure
    plant: Plant | None
    costs: dict[int, ItemCosts]
    """The costs of the agent's own items."""
    resources: dict[int, Resource]
    """The agent's own resources, by their numbers."""
    settings: dict[str, Any]
    """The run's `set` values."""
    seed: int
    budget: int
    random: random.Random
    """Random numbers that follow from the seed, and differ from agent to agent."""

    def start(self) -> None:  # noqa: B027
        """Prepares for the first offer. By default it does nothing."""

    @abstractmethod
    def vote(self, offer: Offer) -> bool:
        """Whether the agent accepts."""

    def rank(self, cost: float, cost_changes: list[float]) -> Sequence[int]:
        """For each candidate of a ballot, how many others the agent prefers: by default, the cheaper."""
        ordered = sorted(cost_changes)
        return [bisect_left(ordered, change) for change in cost_changes]

    def run(self) -> None:
        """Answers the harness that started this program, until the negotiation ends."""
        if is_reimported():
            return
        with contextlib.closing(Connection()) as connection:
            self._read_start(connection.greet())
            self.start()
            while question := connection.receive():
                connection.tell(self._answer(question))

    def _read_start(self, start: dict[str, Any]) -> None:
        if "agent" not in start:
            sys.exit("this program is an agent, but was started as the mediator; name it in `policy`")
        self.number, self.seed, self.budget = start["agent"], start["seed"], start["budget"]
        self.structure, self.settings = read_structure(start), start["set"]
        self.costs = {
            own["item"]: ItemCosts(own["setup_cost"], own["holding_cost"]) for own in start["costs"]
        }
        self.plant = read_plant(start)
        self.resources = {own["resource"]: _read_resource(own) for own in start.get("resources", [])}
        self.random = random.Random(f"{self.seed}/{self.number}")

    def _answer(self, question: dict[str, Any]) -> dict[str, Any]:
        if question["type"] == "ballot":
            return {"type": "ranks", "ranks": self.rank(question["cost"], question["cost_changes"])}
        offer = Offer(question["cost"], question["cost_change"], question["progress"], question["terms"])
        # The vote is sent as it is, so that a forgotten `return` is an error and not a silent no.
        return {"type": "vote", "accept": self.vote(offer)}


def _read_resource(fields: dict[str, Any]) -> Resource:
    times = {made["item"]: ItemTimes(made["unit_time"], made["setup_time"]) for made in fields["times"]}
    return Resource(fields["capacity"], fields["overtime_cost"], times)
