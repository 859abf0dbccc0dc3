#!/usr/bin/env python3
"""The published savings table from generated cities, as Markdown: savings.py --seeds 5 400 800 1200 2400 4800

Each seed draws a city with another mix of the published parameters. Hubs are sited by each method's own rule.
"""

import argparse
import json
import os
import statistics
import tempfile
from pathlib import Path

from runner import ROOT, cohaul

RATIOS = (1, 1.5, 2)
SMALL_LOADS = (0.8, 0.95)
WINDOWS = (0.5, 0.75, 1)


def study(customers: int, seed: int, options: list[object]) -> list[float]:
    """Percent saved (distance by pooling, by transfers, by both; time; vehicles), load factor and CPU seconds."""
    mix = ("--ratio", RATIOS[seed % 3], "--small-loads", SMALL_LOADS[seed % 2], "--windows", WINDOWS[seed // 2 % 3])
    with tempfile.TemporaryDirectory() as folder:
        city = Path(folder, "city.json")
        cohaul("generate", "city", "--customers", customers, "--seed", seed, "--hubs", 0, *mix, "-o", city)
        began = os.times().children_user
        terms = ("--service", 20, "--max-dwell", 30)
        printed = cohaul("compare", city, *terms, "--split", "off", "--quick", "--json", *options)
    none, pool, transfer = json.loads(printed)["levels"]
    pairs = [(none, pool, "distance"), (pool, transfer, "distance")]
    pairs += [(none, transfer, key) for key in ("distance", "duration", "vehicles")]
    saved = [100 * (1 - after[key] / before[key]) for before, after, key in pairs]
    return [*saved, 100 * transfer["load_factor"], os.times().children_user - began]


def quartiles(values: tuple[float, ...]) -> str:
    low, middle, high = statistics.quantiles(values, method="inclusive")
    return f"{middle:.1f} ({low:.1f} to {high:.1f})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("customers", nargs="+", type=int)
    parser.add_argument("--seeds", type=int, default=5, help="at least 2")
    parser.add_argument("--methods", default="published,default")
    parser.add_argument("--pace", type=float, default=160, help="customers for each second of the default method")
    args = parser.parse_args()
    print("| customers | method | `pool` | further by `transfer` | together | route time | vehicles | load | CPU s |")
    print(f"|{'---|' * 9}")
    for customers in args.customers:
        methods: dict[str, list[object]] = {
            "published": ["--config", ROOT / "configs" / "published-three-phase.toml"],
            "default": ["--time-limit", customers / args.pace],
        }
        for name in args.methods.split(","):
            columns = list(zip(*(study(customers, seed + 1, methods[name]) for seed in range(args.seeds)), strict=True))
            cells = [*map(quartiles, columns[:3]), *(f"{statistics.median(each):.1f}" for each in columns[3:])]
            print(f"| {customers:,} | {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
