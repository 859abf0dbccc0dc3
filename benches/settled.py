#!/usr/bin/env python3
"""How far `compare` varies with the seed, and whether its ranges say so: settled.py --seeds 4 -- PROBLEM [FLAGS]

A range covers if it holds what another seed finds. Every ordered pair of seeds is a trial.
"""

import argparse
import itertools
import json
import time
from typing import Any

from runner import cohaul

Figure = tuple[float, list[float] | None]


def figures(study: dict[str, Any]) -> dict[str, list[Figure]]:
    """Each figure with its range: the saving, each carrier's gain, and each hub's worth."""
    joint, split = study["levels"][-1], study["split"] or {"carriers": []}
    shares = [(each, each[split["recommended"]]) for each in split["carriers"]]
    return {
        "saving": [(joint["saving"], joint["saving_range"])],
        "gains": [(each["alone"] - share["cost"], each["gain_range"]) for each, share in shares],
        "hubs": [(hub["worth"], hub["worth_range"]) for hub in sorted(study["hubs"], key=lambda hub: hub["hub"])],
    }


def covers(own: Figure, other: Figure) -> bool:
    return own[1] is not None and own[1][0] - 1e-9 <= other[0] <= own[1][1] + 1e-9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("arguments", nargs="+", help="of cohaul compare")
    parser.add_argument("--seeds", type=int, default=4, help="at least 2")
    args = parser.parse_args()
    runs = []
    for seed in range(1, args.seeds + 1):
        began = time.monotonic()
        study = json.loads(cohaul("compare", *args.arguments, "--seed", seed, "--json", "--quiet"))
        print(f"seed {seed}, {time.monotonic() - began:.0f} s: {study['answer']} {study['confidence']}", flush=True)
        runs.append(figures(study))
    savings = [100 * run["saving"][0][0] for run in runs]
    print(f"savings from {min(savings):.2f}% to {max(savings):.2f}%: {max(savings) - min(savings):.2f} points apart")
    for name in runs[0]:
        pairs = itertools.permutations(runs, 2)
        stated = [pair for own, other in pairs for pair in zip(own[name], other[name], strict=True) if pair[0][1]]
        trials = [covers(*pair) for pair in stated]
        print(f"the ranges of the {name} cover {sum(trials)} of {len(trials)}")


if __name__ == "__main__":
    main()
