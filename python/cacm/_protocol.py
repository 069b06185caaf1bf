"""What mediators and agents share: the connection to the harness, and the public structure."""

from __future__ import annotations

import builtins
import inspect
import json
import os
import select
import sys
from typing import Any, NamedTuple

from ._values import to_json

PROTOCOL = 1

NO_HARNESS = (
    'the harness starts this program: name its file in a run with method = "mediator", '
    'or in cacm.solve(instance, "mediator", command=["python3", FILE]); an agent\'s goes in `policy`'
)
# The harness answers `hello` at once, so a long wait suggests that there is none, as in an editor's console.
PATIENCE_SECONDS = 5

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


class Plant(NamedTuple):
    """What everyone knows of an instance with stock, receipts or resources. Each list is by item."""

    stock: list[int]
    """The units on hand before the first period."""
    receipts: list[list[int]]
    """What open orders bring, for each period."""
    resource: list[int | None]
    """The resource that makes the item, from 0, if it needs one."""
    resources: int


def read_plant(start: dict[str, Any]) -> Plant | None:
    """The plant in a `start` message. The paper's model has none."""
    structure = start["structure"]
    if "resources" not in structure:
        return None
    stock, receipts, resource = ([item[key] for item in structure["items"]] for key in Plant._fields[:3])
    return Plant(stock, receipts, resource, structure["resources"])


def read_structure(start: dict[str, Any]) -> Structure:
    """The structure in a `start` message."""
    structure = start["structure"]
    items = [
        Item(item["owner"], item["lead_time"], item["demand"], dict(item["components"]))
        for item in structure["items"]
    ]
    return Structure(items, structure["periods"], structure["agents"])


def is_reimported() -> bool:
    """Whether a pool's worker is importing the main script, as it does under `spawn` and `forkserver`."""
    frame = inspect.currentframe()
    while frame and (frame.f_globals.get("__name__"), frame.f_code.co_name) != ("__mp_main__", "<module>"):
        frame = frame.f_back
    return frame is not None


class Connection:
    """Lines of JSON to and from the harness, on the process's stdout and stdin.

    It keeps the real streams to itself. Whatever else the program prints, also from a compiled
    library, goes to stderr and so to the log.
    """

    _was_opened = False

    def __init__(self) -> None:
        if Connection._was_opened:
            sys.exit("`run()` was called twice, but the harness starts a program for each negotiation")
        if os.isatty(0) or hasattr(getattr(builtins, "get_ipython", object)(), "kernel"):
            sys.exit(NO_HARNESS)
        self._input = open(os.dup(0), "rb")  # noqa: SIM115
        if self._has_input(0) and not self._input.peek():
            sys.exit(NO_HARNESS)
        Connection._was_opened = True
        self._output = open(os.dup(1), "wb")  # noqa: SIM115
        os.dup2(2, 1)
        # `input()` and `breakpoint()` then fail at once. They would wait for a line that never comes.
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        if hasattr(sys.stdout, "reconfigure"):
            # The log then has every line, even if the program is killed at its time limit.
            sys.stdout.reconfigure(line_buffering=True)

    def greet(self) -> dict[str, Any]:
        """Opens the conversation, and returns the `start` message."""
        # This ends any line that the program has printed so far, which the harness passes over.
        self._output.write(b"\n")
        self.tell({"type": "hello", "protocol": PROTOCOL})
        if not self._has_input(PATIENCE_SECONDS):
            print(f"no harness has answered yet. If you started it yourself: {NO_HARNESS}", file=sys.stderr)
        return self.receive() or sys.exit(NO_HARNESS)

    def tell(self, message: dict[str, Any] | str) -> None:
        """Sends a message, or its JSON. It leaves at once, or the time limit could lose a `commit`."""
        line = message if isinstance(message, str) else to_json(message)
        self._output.write((line + "\n").encode())
        self._output.flush()

    def ask(self, message: dict[str, Any] | str) -> dict[str, Any]:
        """Sends a message, and waits for the answer."""
        self.tell(message)
        answer = self.receive()
        if answer is None:
            sys.exit("the harness has closed the connection")
        return answer

    def receive(self) -> dict[str, Any] | None:
        """The harness's next message, or None after its last."""
        line = self._input.readline()
        return _decode(line.decode())[0] if line else None

    def close(self) -> None:
        """Closes the connection."""
        self._output.close()
        self._input.close()

    def _has_input(self, seconds: float) -> bool:
        """Whether a message or the end of the input comes within this time."""
        poll = select.poll()
        poll.register(self._input, select.POLLIN)
        return bool(poll.poll(1000 * seconds))
