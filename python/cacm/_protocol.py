"""What mediators and agents share: the connection to the harness, and the public structure."""

from __future__ import annotations

import json
import os
import sys
from typing import Any, NamedTuple

from ._json import to_json

PROTOCOL = 1

# This takes half the time of `json.loads`, which also looks for blanks around the object.
_decode = json.JSONDecoder().raw_decode


class Item(NamedTuple):
    """What everyone knows about an item."""

    owner: int
    """The agent that makes the item and bears its costs."""
    lead_time: int
    """How many periods before a parent's lot the item is needed."""
    demand: list[int]
    """The demand from outside, for each period."""
    components: dict[int, int]
    """For each item that goes into this one, the units that go into one unit."""


class Structure(NamedTuple):
    """The public part of an instance. Items, periods and agents count from 0, and parents come first."""

    items: list[Item]
    periods: int
    agents: int


def read_structure(start: dict[str, Any]) -> Structure:
    """The structure in a `start` message."""
    structure = start["structure"]
    items = [
        Item(item["owner"], item["lead_time"], item["demand"], dict(item["components"]))
        for item in structure["items"]
    ]
    return Structure(items, structure["periods"], structure["agents"])


class Connection:
    """Lines of JSON to and from the harness, on the process's stdout and stdin.

    It keeps the real stdout to itself. Whatever else the program prints, also from a compiled
    library, goes to stderr and so to the log.
    """

    def __init__(self) -> None:
        if os.isatty(0):
            sys.exit('the harness starts this program: name it in a run with method = "mediator"')
        self._input = open(os.dup(0), "rb")  # noqa: SIM115
        self._output = open(os.dup(1), "wb")  # noqa: SIM115
        os.dup2(2, 1)
        if hasattr(sys.stdout, "reconfigure"):
            # The log then has every line, even if the program is killed at its time limit.
            sys.stdout.reconfigure(line_buffering=True)

    def greet(self) -> dict[str, Any]:
        """Opens the conversation, and returns the `start` message."""
        # This ends any line that the program has printed so far, which the harness passes over.
        self._output.write(b"\n")
        return self.ask({"type": "hello", "protocol": PROTOCOL})

    def tell(self, message: dict[str, Any] | str) -> None:
        """Queues a message that has no answer, or its JSON. It leaves with the next question."""
        line = message if isinstance(message, str) else to_json(message)
        self._output.write((line + "\n").encode())

    def ask(self, message: dict[str, Any] | str) -> dict[str, Any]:
        """Sends a message, and waits for the answer."""
        self.tell(message)
        answer = self.receive()
        if answer is None:
            sys.exit("the harness has closed the connection")
        return answer

    def receive(self) -> dict[str, Any] | None:
        """Sends what is queued, and returns the harness's next message, or None after its last."""
        self._output.flush()
        line = self._input.readline()
        return _decode(line.decode())[0] if line else None

    def close(self) -> None:
        """Sends what is queued, and closes the connection."""
        self._output.close()
        self._input.close()
