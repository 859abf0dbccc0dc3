#!/usr/bin/env python3
"""Sets what transfers save in cost beside what they save in distance, as a Markdown table: money.py PROBLEM...

Each problem is solved on one thread with and without its hubs, for the same time.
"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from runner import Solved, solve


def row(problem: Path, pooled: list[Solved], linked: list[Solved]) -> str:
    costs = [mean(run.cost for run in runs) for runs in (pooled, linked)]
    distances = [mean(run.distance for run in runs) for runs in (pooled, linked)]
    savings = [f"{100 * (1 - after / before):.1f}%" for before, after in (costs, distances)]
    transfers = mean(run.transfers for run in linked)
    return f"| {problem.stem} | {costs[0]:,.0f} | {costs[1]:,.0f} | {' | '.join(savings)} | {transfers:,.0f} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("problems", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--seeds", type=int, default=1, help="to take the mean of")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    limits = ("--time-limit", args.seconds, "--threads", 1)
    print(f"| problem | pooled cost | with transfers | cost saved | distance saved | transfers |\n|{'---|' * 6}")
    with ThreadPoolExecutor(args.jobs) as pool:
        runs = {
            (problem, level): [
                pool.submit(solve, problem, "--sharing", level, "--seed", seed, *limits)
                for seed in range(1, args.seeds + 1)
            ]
            for problem in args.problems
            for level in ("pool", "transfer")
        }
        for problem in args.problems:
            pooled, linked = ([run.result() for run in runs[problem, level]] for level in ("pool", "transfer"))
            print(row(problem, pooled, linked), flush=True)


if __name__ == "__main__":
    main()
