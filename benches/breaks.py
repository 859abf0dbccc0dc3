#!/usr/bin/env python3
"""Poses drawn VROOM requests with breaks to pyvroom at its highest level, and to cohaul for as long as pyvroom took.

    breaks.py --problems 20

Both read the same file on one thread. The requests are a town's day in seconds: jobs with windows, a few shipments, one
or two depots, and drivers with a lunch break and perhaps a second break.
"""

import argparse
import json
import math
import random
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any

import vroom
from runner import solve

HOUR = 3600
HIGHEST_LEVEL = 5


@dataclass(frozen=True)
class Race:
    jobs: int
    seconds: float
    theirs: float
    their_unassigned: int
    ours: float


def draw_vehicles(draw: random.Random, count: int, depots: int, capacity: int) -> list[dict[str, Any]]:
    lunch = {"id": 1, "service": draw.choice([1800, 2700]), "time_windows": [[23 * HOUR // 2, 27 * HOUR // 2]]}
    coffee = {"id": 2, "service": 900, "time_windows": [[15 * HOUR, 16 * HOUR]]}
    breaks = [lunch, coffee][: draw.randint(1, 2)]
    terms = {"capacity": [capacity], "time_window": [7 * HOUR, 18 * HOUR], "breaks": breaks}
    return [{"id": at + 1, "start_index": at % depots, "end_index": at % depots, **terms} for at in range(count)]


def draw_request(seed: int, size: int) -> dict[str, Any]:
    draw = random.Random(seed)
    depots, shipments, width = draw.randint(1, 2), draw.choice([0, 0, size // 10]), draw.choice([1, 2, 4]) * HOUR
    towns = [(draw.uniform(0, 3000), draw.uniform(0, 3000)) for _ in range(draw.choice([4, 8, size]))]
    points = [(draw.uniform(750, 2250), draw.uniform(750, 2250)) for _ in range(depots)]
    points += [(draw.gauss(x, 250), draw.gauss(y, 250)) for x, y in draw.choices(towns, k=size)]

    def step(at: int, first: int, last: int) -> dict[str, Any]:
        opens = draw.randint(first * HOUR, last * HOUR)
        windows = {"time_windows": [[opens, opens + width]]} if draw.random() < 0.75 else {}
        return {"id": at, "location_index": at, "service": draw.randint(3, 15) * 60, **windows}

    places = range(depots, depots + size)
    pairs = zip(places[:shipments], places[shipments : 2 * shipments], strict=True)
    return {
        "vehicles": draw_vehicles(draw, size // 6, depots, draw.choice([60, 100, 200])),
        "shipments": [{"amount": [5], "pickup": step(a, 8, 10), "delivery": step(b, 13, 15)} for a, b in pairs],
        "jobs": [step(at, 8, 15) | {"delivery": [draw.randint(1, 9)]} for at in places[2 * shipments :]],
        "matrices": {"car": {"durations": [[round(math.dist(a, b)) for b in points] for a in points]}},
    }


def race(seed: int, size: int) -> Race:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "request.json"
        path.write_text(json.dumps(draw_request(seed, size)))
        began = time.monotonic()
        summary = vroom.Input.from_json(path).solve(exploration_level=HIGHEST_LEVEL, nb_threads=1).summary
        seconds = time.monotonic() - began
        ours = solve(path, "--time-limit", seconds, "--threads", 1)
    return Race(size, seconds, summary.cost, summary.unassigned, ours.cost)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--problems", type=int, default=20)
    parser.add_argument("--sizes", type=int, nargs=2, default=[100, 200], metavar=("LEAST", "MOST"), help="jobs")
    parser.add_argument("--seed", type=int, default=1, help="that of the first problem")
    args = parser.parse_args()
    seeds = range(args.seed, args.seed + args.problems)
    with ProcessPoolExecutor(2) as pool:
        races = list(pool.map(race, seeds, [random.Random(seed).randint(*args.sizes) for seed in seeds]))
    gains = [100 * (1 - each.ours / each.theirs) for each in races]
    for each, gain in zip(races, gains, strict=True):
        left = f", which left out {each.their_unassigned}" if each.their_unassigned else ""
        print(f"{each.jobs} jobs, {each.seconds:.1f} s: {each.ours:.0f}, {gain:.2f}% below pyvroom{left}")
    print(f"below pyvroom by {mean(gains):.2f}% on average, and by {min(gains):.2f}% at least")


if __name__ == "__main__":
    main()
