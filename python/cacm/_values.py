"""Plain values and JSON, from those of numpy, pandas, polars and the standard library.

None of these libraries is imported: their objects are known by their attributes.
"""

from __future__ import annotations

import json
import math
import os
import struct
from collections.abc import Iterable, Mapping
from typing import Any


def is_frame(value: object) -> bool:
    """Whether it is a data frame of pandas or polars."""
    return hasattr(type(value), "columns")


def is_labelled(value: object) -> bool:
    """Whether it is a Series of pandas, whose index labels its values."""
    return hasattr(type(value), "iloc") and not is_frame(value)


def is_list(value: object) -> bool:
    """Whether it holds several values in an order, as a list, an array or a Series does."""
    is_single = isinstance(value, (str, bytes, Mapping)) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_single


def scalar(value: Any) -> Any:
    """A single value as text, a number or a truth value, or None if it is missing, as NaN is."""
    if value is None or type(value) in (str, int, bool):
        return value
    if type(value).__name__ in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if hasattr(value, "dtype") and hasattr(value, "item"):
        return scalar(_from_numpy(value))
    if hasattr(value, "isoformat"):
        return value.isoformat().removesuffix("T00:00:00")
    if hasattr(value, "start_time"):
        # pandas writes a week as its first and its last day.
        return str(value).partition("/")[0]
    if hasattr(value, "__float__"):
        number = float(value)
        # One gap in a column makes floats of all its part numbers.
        return None if math.isnan(number) else int(number) if number.is_integer() else number
    return os.fsdecode(value) if isinstance(value, (bytes, os.PathLike)) else str(value)


def _from_numpy(value: Any) -> Any:
    kind = str(value.dtype)
    if kind.startswith("datetime64"):
        # In nanoseconds, `item` would give a count and not a date.
        return value.astype("datetime64[us]").item()
    if kind.startswith("timedelta64"):
        return str(value)
    # The text has the digits that were meant: 0.05, and not 0.05000000074505806.
    return float(str(value)) if kind.startswith("float") else value.item()


def elements(values: Any) -> list[Any]:
    """The values of a list, an array or a Series."""
    if "float32" not in str(getattr(values, "dtype", "")).lower() or getattr(values, "ndim", 1) > 1:
        return list(values)
    # A Series widens each number as it is read, which adds digits.
    return [None if number is None else _shortest_float32(number) for number in map(scalar, values)]


def _shortest_float32(number: float) -> float:
    candidates = (float(f"{number:.{digits}g}") for digits in range(6, 10))
    return next(short for short in candidates if struct.pack("f", short) == struct.pack("f", number))


def plain(value: Any) -> Any:
    """The value as dicts, lists and scalars. A Series with names in its index is a dict."""
    if isinstance(value, Mapping) or (
        is_labelled(value) and any(isinstance(key, str) for key in value.index)
    ):
        return {scalar(key): plain(entry) for key, entry in value.items()}
    if is_frame(value):
        return plain(zip(*(elements(value[column]) for column in value.columns)))
    return [plain(element) for element in elements(value)] if is_list(value) else scalar(value)


_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False, default=plain).encode


def to_json(value: Any) -> str:
    """One line of JSON. JSON has no infinity, so that is sent as text, for the harness to refuse."""
    try:
        return _encode(value)
    except (TypeError, ValueError):
        # Only this slower way reaches keys and floats, for which `json` never asks `default`.
        return _encode(json.loads(json.dumps(plain(value)), parse_constant=str))
