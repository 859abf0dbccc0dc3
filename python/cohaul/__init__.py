"""Vehicle routing for carriers that pool loads at depots and hand them between trucks at hubs.

A problem or plan is a path, or a dict in the JSON form, in which NumPy arrays may stand for lists. A problem may also
be a dict of pandas frames, which are read as sheets are. A config is the path of a TOML file, or a dict of the same
keys. Long calls release the interpreter lock, and stop at Ctrl-C.
"""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Literal, cast

from . import _bridge, _native
from ._bench import bench
from ._errors import Error, FileError, InputError, InternalError, Note, ServerError
from ._types import Export, Json, Listener, Options, Path, Progress, Reading, Rounding, Source, Standings, Verdict

if TYPE_CHECKING:
    from typing_extensions import Unpack

__version__ = _native.VERSION
__all__ = [
    "Error",
    "Export",
    "FileError",
    "InputError",
    "InternalError",
    "Note",
    "Options",
    "Progress",
    "Reading",
    "ServerError",
    "Standings",
    "Verdict",
    "bench",
    "check",
    "compare",
    "export",
    "headings",
    "import_solution",
    "read",
    "solve",
    "write_plan",
]


def solve(
    problem: Source,
    *,
    initial: Source | None = None,
    config: Source | None = None,
    round: Rounding | None = None,
    progress: Listener | None = None,
    **options: Unpack[Options],
) -> Json:
    """Returns the best plan found. Requests that cannot be served are no error: they are in its `unassigned`.

    `progress` is called on the caller's thread up to twenty times a second. If it raises, the search stops.
    """
    answer = _native.solve(_bridge.inputs(problem, round, initial, config, options), _bridge.listener(progress))
    return cast(Json, _bridge.result(answer))


def check(problem: Source, plan: Source, *, round: Rounding | None = None, **reading: Unpack[Reading]) -> Verdict:
    """Lists every rule that a plan breaks, and recomputes its totals."""
    return cast(Verdict, _bridge.result(_native.check(_bridge.inputs(problem, round, plan, None, reading))))


def compare(
    problem: Source,
    *,
    site: bool = False,
    split: Literal["auto", "exact", "sampled", "depots", "off"] = "auto",
    quick: bool = False,
    report: Path | None = None,
    config: Source | None = None,
    round: Rounding | None = None,
    progress: Listener | None = None,
    **options: Unpack[Options],
) -> Json:
    """Returns what `cohaul compare --json` prints, with a `plan` in each level and the `problem` as sited.

    `site` proposes hubs even if there are some, `quick` does without ranges, and `report` is where to write the page.
    """
    inputs = _bridge.inputs(problem, round, None, config, options)
    answer = _native.compare(inputs, site, split, quick, report, _bridge.listener(progress))
    return cast(Json, _bridge.result(answer))


def export(
    problem: Source,
    path: Path,
    *,
    model: Literal["arcs", "routes"] = "arcs",
    plan: Source | None = None,
    start: Path | None = None,
    start_format: Literal["gurobi", "highs", "scip", "cplex", "miplib"] | None = None,
    config: Source | None = None,
    round: Rounding | None = None,
    **options: Unpack[Options],
) -> Export:
    """Writes a MIP as `.lp` or `.mps`, and to `start` a MIP start, made from `plan` or else by a search."""
    inputs = _bridge.inputs(problem, round, plan, config, options)
    return cast(Export, _bridge.result(_native.export(inputs, path, model, start, start_format)))


def import_solution(problem: Source, model: Path, solution: Path, **reading: Unpack[Reading]) -> Json:
    """Returns the plan in a solver's solution to an exported model."""
    inputs = _bridge.inputs(problem, None, None, None, reading)
    return cast(Json, _bridge.result(_native.import_solution(inputs, model, solution)))


def read(problem: Source, *, round: Rounding | None = None, **reading: Unpack[Reading]) -> Json:
    """Returns a problem in the JSON form, whatever form it came in."""
    answer = _bridge.result(_native.read(_bridge.inputs(problem, round, None, None, reading)))
    return cast(Json, json.loads(answer["problem"]))


def headings(problem: Source, **reading: Unpack[Reading]) -> list[str]:
    """Says how the columns of each sheet or frame are understood, a line for each."""
    return cast(list[str], _bridge.result(_native.read(_bridge.inputs(problem, None, None, None, reading)))["headings"])


def write_plan(problem: Source, plan: Source, path: Path, **reading: Unpack[Reading]) -> None:
    """Writes a plan in the format that the extension names, such as `.vroom` for VROOM's solution."""
    _bridge.result(_native.write_plan(_bridge.inputs(problem, None, plan, None, reading), path))
