#!/usr/bin/env python3
"""HiGHS on the arc model alone, with cohaul's start and with its cuts too, as a Markdown table: starts.py PROBLEM..."""

import argparse
import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import highspy
from runner import cohaul, solve


def highs(seconds: float, model: Path, start: Path | None) -> str:
    solver = highspy.Highs()
    for option, value in [("output_flag", False), ("threads", 1), ("time_limit", seconds)]:
        solver.setOptionValue(option, value)
    solver.readModel(str(model))
    if start:
        solver.readSolution(str(start), 0)
    solver.run()
    info = solver.getInfo()
    if not math.isfinite(info.objective_function_value):
        return "none | -"
    ended = f" in {solver.getRunTime():.0f} s" if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else ""
    return f"{info.objective_function_value:.1f} | {100 * info.mip_gap:.1f}%{ended}"


def prepare(problem: Path, stem: Path) -> tuple[float, list[tuple[Path, Path | None]]]:
    """The cost of a plan, and the model and the start of each run."""
    plan, model, cut, start = (stem.with_suffix(suffix) for suffix in (".json", ".mps", ".cuts.mps", ".sol"))
    cost = solve(problem, "--time-limit", 1, "--threads", 1, "-o", plan).cost
    cohaul("export", problem, "--plan", plan, "-o", model, "--start", start)
    cohaul("export", problem, "--plan", plan, "-o", cut, "--cuts")
    return cost, [(model, None), (model, start), (cut, start)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    args = parser.parse_args()
    runs = " | ".join(f"{run} | its gap" for run in ("HiGHS alone", "with the start", "with the cuts too"))
    print(f"| problem | cohaul in 1 s | {runs} |\n|{'---|' * 8}")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:
        prepared = [prepare(problem, Path(folder, str(at))) for at, problem in enumerate(args.problems)]
        rows = [[pool.submit(highs, args.seconds, *run) for run in own] for _, own in prepared]
        for problem, (cost, _), cells in zip(args.problems, prepared, rows, strict=True):
            print(f"| {problem.stem} | {cost:.1f} | {' | '.join(cell.result() for cell in cells)} |", flush=True)


if __name__ == "__main__":
    main()
