"""pandas frames as the CSV files that would mean the same. pandas itself is never imported."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from ._errors import InputError


def is_frame(value: object) -> bool:
    return hasattr(value, "to_csv") and hasattr(value, "columns")


def _cell(value: object) -> object:
    if isinstance(value, timedelta):
        return f"PT{value.total_seconds():f}S"
    if isinstance(value, datetime) and not (value.hour or value.minute or value.second):
        return f"{value:%Y-%m-%d}"
    if isinstance(value, float) and value.is_integer():
        # A column of whole numbers turns into floats once it has a blank.
        return str(int(value))
    if isinstance(value, float):
        # A fourth decimal shows that the point parts no thousands.
        text = repr(float(value))
        return f"{text}0" if len(text.partition(".")[2]) == len("000") else text
    if isinstance(value, list | tuple | set):
        return " | ".join(map(str, value))
    return str(value)


def sheets(frames: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each frame's name stands for a file's, so it can say whose the rows are."""
    files = []
    for name, frame in frames.items():
        if not is_frame(frame):
            raise InputError(f"{name!r} is no frame, though others beside it are")
        # The index of a square table of distances holds its ids.
        has_index = (
            frame.index.names != [None]
            or frame.index.dtype.kind not in "iu"
            or list(frame.index) == list(frame.columns)
        )
        cells = frame.astype(object).map(_cell, na_action="ignore")
        files.append((f"{name}.csv", cells.to_csv(index=has_index, lineterminator="\n")))
    return files
