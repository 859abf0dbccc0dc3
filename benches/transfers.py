#!/usr/bin/env python3
"""Sets the published transfer method beside the default, as a Markdown table: transfers.py CITY.json...

Each city is first planned without transfers. The published phase 3 starts from that plan, with hubs from the quadtree.
The default plans from scratch, with as many hubs as the city has from the default siting.
"""

import argparse
import json
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from runner import ROOT, cohaul, solve

PUBLISHED = ("--config", ROOT / "configs" / "published-transfers.toml")
CHOICES = ("first", "best", "greedy-set")


def row(city: Path, pool_seconds: float, seconds: float) -> str:
    hubs = json.loads(city.read_text())["hubs"]
    terms = ("--service", hubs[0]["service"], "--max-dwell", hubs[0]["max_dwell"], "--quiet")
    with tempfile.TemporaryDirectory() as folder:
        pooled, quadtree, sited = (Path(folder, name) for name in ("pool.json", "quadtree.json", "sited.json"))
        pool = solve(city, "--sharing", "pool", "--time-limit", pool_seconds, "--threads", 1, "-o", pooled)
        cohaul("site", city, *PUBLISHED, *terms, "-o", quadtree)
        cohaul("site", city, "--hubs", len(hubs), *terms, "-o", sited)
        runs = [solve(quadtree, *PUBLISHED, "--initial", pooled, "--set", f"transfer.choice={c}") for c in CHOICES]
        runs.append(solve(sited, "--time-limit", seconds, "--threads", 1))
    cells = [f"{100 * (1 - run.cost / pool.cost):.2f}% in {run.seconds:.1f} s" for run in runs]
    return f"| {city.stem} | {pool.cost:,.0f} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cities", nargs="+", type=Path)
    parser.add_argument("--pool-seconds", type=float, default=10)
    parser.add_argument("--seconds", type=float, default=20, help="for the default")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    print(f"| city | pooled distance | {' | '.join(CHOICES)} | default |\n|{'---|' * 6}")
    with ThreadPoolExecutor(args.jobs) as pool:
        for line in pool.map(lambda city: row(city, args.pool_seconds, args.seconds), args.cities):
            print(line, flush=True)


if __name__ == "__main__":
    main()
