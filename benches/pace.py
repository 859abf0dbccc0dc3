#!/usr/bin/env python3
"""The share of its iterations that the search keeps when every vehicle gets a lunch break and the rest rule.

    pace.py FOLDER/*.vrp --seconds 5

Each shift counts as 13 hours. Lunch takes 30 minutes and starts 5.5 to 7.5 hours into it, and 45 minutes' rest are due
after 4.5 hours of driving.
"""

import argparse
import json
import re
import subprocess
import tempfile
from pathlib import Path
from statistics import mean
from typing import Any

from runner import BINARY, cohaul

SHIFT_MINUTES = 780


def with_breaks(vehicle: dict[str, Any], as_minutes: bool) -> dict[str, Any]:
    start, end = vehicle["shift"]
    minute = 1 if as_minutes else (end - start) / SHIFT_MINUTES
    window = [start + (end - start) * minutes / SHIFT_MINUTES for minutes in (330, 450)]
    lunch = {"service": 30 * minute, "windows": [window]}
    return vehicle | {"breaks": [lunch], "rest": {"after": 270 * minute, "service": 45 * minute}}


def iterations(problem: dict[str, Any], path: Path, seconds: float) -> int:
    path.write_text(json.dumps(problem))
    command = [BINARY, "solve", str(path), "--time-limit", str(seconds), "--threads", "1"]
    # The breaks may put a request out of reach, and the exit status is then 1.
    summary = subprocess.run(command, check=False, stdout=subprocess.PIPE, text=True).stdout
    found = re.search(r"(\d+) iterations", summary)
    if not found:
        raise SystemExit(f"no search was made on {problem['name']}")
    return int(found[1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--minutes", action="store_true", help="take the file's times as minutes, whatever its shifts")
    parser.add_argument("--wage", type=float, default=0, help="a duration_cost, with and without the breaks")
    args = parser.parse_args()
    shares = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.json")
        for file in args.files:
            cohaul("convert", file, "-o", path)
            problem = json.loads(path.read_text())
            plain = [vehicle | {"duration_cost": args.wage} for vehicle in problem["vehicles"]]
            fleets = plain, [with_breaks(vehicle, args.minutes) for vehicle in plain]
            before, after = (iterations(problem | {"vehicles": fleet}, path, args.seconds) for fleet in fleets)
            shares.append(after / before)
            print(f"{file.stem}: {before} iterations, and {after} with breaks: {shares[-1]:.0%}")
    print(f"{mean(shares):.0%} on average, from {min(shares):.0%} to {max(shares):.0%}")


if __name__ == "__main__":
    main()
