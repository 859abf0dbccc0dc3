#!/usr/bin/env python3
"""HiGHS on the arc model with and without cohaul's start, as a Markdown table: starts.py --seconds 30 PROBLEM..."""

import argparse
import math
import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import highspy
from runner import cohaul, solve


def highs(model: Path, seconds: float, start: Path | None) -> str:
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    args = parser.parse_args()
    print(f"| problem | cohaul in 1 s | HiGHS alone | its gap | with the start | its gap |\n|{'---|' * 6}")
    for problem in args.problems:
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(2) as pool:
            plan, model, start = (Path(folder, name) for name in ("plan.json", "model.mps", "start.sol"))
            cost = solve(problem, "--time-limit", 1, "--threads", 1, "-o", plan).cost
            cohaul("export", problem, "--plan", plan, "-o", model, "--start", start)
            cells = pool.map(partial(highs, model, args.seconds), [None, start])
            print(f"| {problem.stem} | {cost:.1f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
