"""The shapes of arguments and results. Problems and plans are dicts in the JSON form."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from os import PathLike
from typing import Any, Literal, TypeAlias, TypedDict

Path: TypeAlias = str | PathLike[str]
Source: TypeAlias = Path | Mapping[str, Any]
Json: TypeAlias = dict[str, Any]
Rounding: TypeAlias = Literal["none", "nearest", "dimacs", "thousandth", "floor", "ceiling"]


class Reading(TypedDict, total=False):
    """The command's flags for reading a problem. `mapping` is `--map`: a TOML file, or a dict of meanings.

    `road_profiles` gives profiles a server or a costing of their own, as `--roads PROFILE=URL` does.
    """

    format: str | None
    speed: float | None
    detour: float | None
    ignore: str | Sequence[str] | None
    split_large: bool
    own_depots: bool
    any_depot: bool
    rows: Literal["all", "shown"] | None
    mapping: Path | Mapping[str, str] | None
    decimal: Literal["point", "comma"] | None
    dates: Literal["dmy", "mdy"] | None
    day: str | date | None
    days: int | None
    units: str | Sequence[str] | None
    roads: str | None
    road_profiles: Mapping[str, str] | None
    roads_cache: Path | None
    roads_refresh: bool
    roads_timeout: float | None


class Options(Reading, total=False):
    """The command's flags of the same names. They override `config`."""

    time_limit: float | None
    iterations: int | None
    seed: int
    threads: int
    method: Literal["alns", "tabu", "gls"]
    sharing: Literal["none", "pool", "transfer"]
    objective: Literal["cost", "vehicles"]


class Progress(TypedDict, total=False):
    """What a callback is told. `step` and `fraction` are always there, and the rest in `solve`."""

    step: str
    fraction: float
    seconds: float
    best_cost: float
    unserved: int


Listener: TypeAlias = Callable[[Progress], object]


class Verdict(TypedDict):
    """What the checker found. A plan is `complete` if it is `valid` and serves every mandatory request."""

    valid: bool
    complete: bool
    faults: list[str]
    cost: float
    distance: float
    duration: float
    transfers: int
    unserved: int


class Export(TypedDict):
    """A model that was written. Unless it is `exact`, its optimum need not be the problem's."""

    variables: int
    constraints: int
    exact: bool
    start_cost: float


class Standings(TypedDict):
    """A campaign's results so far. `tables` is Markdown."""

    runs: int
    incomplete: int
    failures: list[str]
    notes: list[str]
    tables: str
