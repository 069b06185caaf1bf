"""JSON for the harness, from the values that people have in Python."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from typing import Any


def _plain(value: Any) -> Any:
    """Turns what `json` does not know, such as an array, a Decimal or a date, into what it does."""
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "isoformat"):
        return value.isoformat().removesuffix("T00:00:00")
    if hasattr(value, "__float__"):
        return float(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable):
        return list(value)
    raise TypeError(f"{value!r} cannot be written as JSON")


to_json = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=_plain).encode
