#!/usr/bin/env python3
"""`cohaul prove` on some problems, by one method: bounds.py --seconds 60 --method cut FOLDER/*.txt

A bound is measured against the cost in instances/best-known.csv, or against the plan found if that is cheaper or
the table has no such cost. One above the table's cost is an error. `--customers` cuts Solomon's files short.
"""

import argparse
import csv
import json
import statistics
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from runner import BINARY, ROOT

# These costs are good to about this share: Lyu and Yu stop at a gap, and the others round distances differently.
PRECISION = {"lyu-yu": 1e-4, "li-lim-100": 1e-4}


@dataclass(frozen=True)
class Result:
    proved: bool
    # In percent.
    gap: float
    seconds: float


def known_cost(path: Path) -> tuple[float, float] | None:
    """An instance's cost, and the most that it can truly be. Where suites share its name, its folder decides."""
    with open(ROOT / "instances" / "best-known.csv") as table:
        rows = [row for row in csv.DictReader(table) if row["instance"] == path.stem]
    for row in rows:
        if len(rows) == 1 or row["suite"] == path.resolve().parent.name:
            return float(row["cost"]), float(row["cost"]) * (1 + PRECISION.get(row["suite"], 1e-6))
    return None


def cut_short(path: Path, customers: int, folder: str) -> Path:
    lines = path.read_text().splitlines()
    depot = next(at for at, line in enumerate(lines) if len(line.split()) == 7 and line.split()[0] == "0")
    short = Path(folder, f"{path.stem}.{customers}.txt")
    short.write_text("\n".join(lines[: depot + 1 + customers]) + "\n")
    return short


def measure(path: Path, args: argparse.Namespace) -> Result:
    flags = ["--time-limit", args.seconds, "--threads", args.threads, "--method", args.method, "--objective", "cost"]
    began = time.monotonic()
    # A plan that leaves requests out makes it exit with 1.
    run = subprocess.run([BINARY, "prove", str(path), *map(str, flags), "--json"], stdout=subprocess.PIPE, text=True)
    proof, seconds = json.loads(run.stdout), time.monotonic() - began
    cost, bound = proof["cost"], proof["lower_bound"]
    best, most = known_cost(path) or (cost, cost)
    if bound > most:
        raise SystemExit(f"{path}: the bound {bound} is above the known cost {best}")
    gap = max(0.0, 100 * (1 - bound / min(best, cost)))
    figures = f"cost {cost:.1f}, bound {bound:.1f}, {gap:.2f}% below, {proof['nodes']} nodes, {seconds:.1f} s"
    print(f"{path.stem}: {figures}{', proved' * proof['optimal']}", flush=True)
    return Result(proof["optimal"], gap, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--customers", type=int)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--method", default="auto", choices=["auto", "price", "cut", "benders"])
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.jobs) as pool:
        files = [cut_short(path, args.customers, folder) if args.customers else path for path in args.files]
        results = list(pool.map(lambda path: measure(path, args), files))
    gaps = [result.gap for result in results]
    print(
        f"{sum(result.proved for result in results)} of {len(results)} proved optimal; "
        f"{sum(gap <= 5 for gap in gaps)} within 5%; mean {statistics.mean(gaps):.2f}%, worst {max(gaps):.2f}%; "
        f"at most {max(result.seconds for result in results):.1f} s"
    )


if __name__ == "__main__":
    main()
