#!/usr/bin/env python3
"""Class means of a config on Solomon's instances, with unrounded distances: classes.py CONFIG.toml FOLDER/*.txt"""

import argparse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean

from runner import solve

CLASSES = ("R1", "R2", "C1", "C2", "RC1", "RC2")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("config", type=Path)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    with ThreadPoolExecutor(args.jobs) as pool:
        runs = list(pool.map(lambda path: solve(path, "--config", args.config, "--round", "none"), args.files))
    for name in CLASSES:
        if members := [run for path, run in zip(args.files, runs, strict=True) if path.stem[:-2].upper() == name]:
            print(
                f"{name}: distance {mean(r.cost for r in members):.2f}, vehicles {mean(r.routes for r in members):.2f}"
            )
    print(f"total: distance {sum(r.cost for r in runs):.0f}, vehicles {sum(r.routes for r in runs)}")
    print(f"mean time: {mean(r.seconds for r in runs):.1f} s")


if __name__ == "__main__":
    main()
