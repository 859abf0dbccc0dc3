#!/usr/bin/env python3
"""`cohaul prove` on Solomon's files, whole or cut to their first customers: bounds.py --customers 25 FOLDER/*.txt

Whole files are compared with the optima in instances/best-known.csv, and a bound above one is an error.
"""

import argparse
import csv
import json
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runner import ROOT, cohaul


def measure(path: Path, customers: int | None, seconds: float, optima: dict[str, float]) -> tuple[bool, float]:
    """Whether the plan is proved optimal, and the percent by which the bound is below the optimum or best cost."""
    lines = path.read_text().splitlines()
    depot = next(at for at, line in enumerate(lines) if len(line.split()) == 7 and line.split()[0] == "0")
    with tempfile.NamedTemporaryFile("w", suffix=".txt") as cut:
        print(*lines[: depot + 1 + customers] if customers else lines, sep="\n", file=cut, flush=True)
        began = time.monotonic()
        proof = json.loads(cohaul("prove", cut.name, "--time-limit", seconds, "--threads", 1, "--json"))
    best = proof["cost"] if customers else optima[path.stem]
    if proof["lower_bound"] > best + 1e-6:
        raise SystemExit(f"{path}: the bound {proof['lower_bound']} is above the optimum {best}")
    gap = 100 * (1 - proof["lower_bound"] / best)
    figures = f"cost {proof['cost']:.1f}, bound {proof['lower_bound']:.1f}, {gap:.2f}% below, {proof['nodes']} nodes"
    print(f"{path.stem}: {figures}, {time.monotonic() - began:.1f} s", flush=True)
    return proof["optimal"], gap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--customers", type=int)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with open(ROOT / "instances" / "best-known.csv") as table:
        optima = {row["instance"]: float(row["cost"]) for row in csv.DictReader(table) if row["suite"] == "solomon"}
    with ThreadPoolExecutor(args.jobs) as pool:
        results = list(pool.map(lambda path: measure(path, args.customers, args.seconds, optima), args.files))
    proved, near = sum(optimal for optimal, _ in results), sum(gap <= 3 for _, gap in results)
    print(f"{proved} of {len(results)} proved optimal; {near} with a bound within 3%")


if __name__ == "__main__":
    main()
