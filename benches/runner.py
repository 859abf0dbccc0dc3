"""Running the cohaul command, for the benchmark scripts beside this file."""

import json
import os
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = os.environ.get("COHAUL", str(ROOT / "target" / "release" / "cohaul"))


@dataclass(frozen=True)
class Solved:
    cost: float
    distance: float
    routes: int
    transfers: int
    seconds: float


def cohaul(*arguments: object) -> str:
    """Returns what the command prints, and fails unless it exits with 0."""
    return subprocess.run([BINARY, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout


def solve(problem: Path, *arguments: object) -> Solved:
    began = time.monotonic()
    text = cohaul("solve", problem, "--quiet", "-o", "-", *arguments)
    seconds = time.monotonic() - began
    plan: dict[str, Any] = json.loads(text)
    transfers = sum(hub["transfers"] for hub in plan.get("hubs", []))
    return Solved(plan["cost"], plan["distance"], len(plan["routes"]), transfers, seconds)
