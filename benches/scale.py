#!/usr/bin/env python3
"""Time and memory of a first plan on generated problems with windows, of growing size: scale.py 10000 100000"""

import argparse
import math
import os
import random
import subprocess
import tempfile
import time
from pathlib import Path

from runner import BINARY


def write_problem(customers: int, path: Path) -> None:
    """Uniform customers at a fixed density, about fifteen to a truck, each with a window of an eighth of the day."""
    rng = random.Random(1)
    side = round(15 * math.sqrt(customers))
    day = 4 * side + 1000
    with open(path, "w") as out:
        print(f"scale\nVEHICLE\n{customers} 200\nCUSTOMER\n0 {side // 2} {side // 2} 0 0 {day} 0", file=out)
        for number in range(1, customers + 1):
            x, y, opens = rng.randint(0, side), rng.randint(0, side), rng.randint(side, day - 2 * side)
            print(number, x, y, rng.randint(1, 25), opens, opens + day // 8, 10, file=out)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("customers", nargs="+", type=int)
    parser.add_argument("--seconds", help="search for this long instead of stopping at the first plan")
    args = parser.parse_args()
    for customers in args.customers:
        with tempfile.TemporaryDirectory() as folder:
            problem, plan = Path(folder, "problem.txt"), Path(folder, "plan.sol")
            write_problem(customers, problem)
            limit = ["--time-limit", args.seconds] if args.seconds else ["--iterations", "0"]
            began = time.monotonic()
            child = subprocess.Popen([BINARY, "solve", str(problem), *limit, "--threads", "1", "-q", "-o", str(plan)])
            _, status, usage = os.wait4(child.pid, 0)
            seconds = time.monotonic() - began
            outcome = plan.read_text().splitlines()[-1].lower() if status == 0 else "no complete plan"
            print(f"{customers} customers: {seconds:.2f} s, {usage.ru_maxrss / 1024:.0f} MB, {outcome}")


if __name__ == "__main__":
    main()
