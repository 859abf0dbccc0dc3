"""Python's values as the JSON that the native half takes, and its answers back."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Mapping
from datetime import date
from typing import Any

from . import _frames
from ._errors import InputError, Note
from ._types import Json, Listener, Options, Reading, Rounding, Source


def _plain(value: object) -> object:
    """NumPy's arrays and numbers, paths, and mappings of any kind."""
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise InputError(f"a value of type {type(value).__name__} has no place in JSON")


def dumps(value: object) -> str:
    return json.dumps(value, default=_plain)


def _source(source: Source | None) -> Json | None:
    if source is None:
        return None
    if isinstance(source, Mapping) and any(_frames.is_frame(value) for value in source.values()):
        return {"sheets": _frames.sheets(source)}
    if _frames.is_frame(source):
        raise InputError('give frames by name, as in {"orders": orders, "vehicles": fleet}')
    return {"text": dumps(source)} if isinstance(source, Mapping) else {"path": source}


def reading(round: Rounding | None, options: Reading) -> Json:
    own: Json = {key: value for key, value in options.items() if key in Reading.__annotations__ and value is not None}
    if isinstance(own.get("ignore"), str):
        own["ignore"] = [own["ignore"]]
    if isinstance(own.get("units"), str):
        own["units"] = own["units"].split(",")
    if "roads" not in own and (idle := [key for key in own if key.startswith("road") and own[key]]):
        raise InputError(f"{idle[0]} needs roads, the address of a server")
    if isinstance(own.get("day"), date):
        own["day"] = f"{own['day']:%Y-%m-%d}"
    return own | {"round": round}


def settings(config: Source | None, options: Reading) -> Json:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    named: Json = {
        key: value for key, value in options.items() if key not in Reading.__annotations__ and value is not None
    }
    if "method" in named:
        named["stage"] = [{"method": named.pop("method")}]
    is_table = isinstance(config, Mapping)
    return {
        "file": None if is_table else config,
        "tables": [config, named] if is_table else [named],
        "new_limits": "time_limit" in named or "iterations" in named,
    }


def inputs(
    problem: Source, round: Rounding | None, plan: Source | None, config: Source | None, options: Reading
) -> str:
    return dumps(
        {
            "problem": _source(problem),
            "reading": reading(round, options),
            "plan": _source(plan),
            "settings": settings(config, options),
        }
    )


def listener(progress: Listener | None) -> Callable[[str], object] | None:
    return None if progress is None else lambda report: progress(json.loads(report))


def result(answer: str) -> Any:  # noqa: ANN401 (each caller knows its own shape)
    parsed = json.loads(answer)
    for note in parsed["warnings"]:
        warnings.warn(note, Note, stacklevel=3)
    return parsed["result"]
