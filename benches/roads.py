#!/usr/bin/env python3
"""The time to fetch and store a table from real servers, and again from the cache: roads.py andorra.osm.pbf 2000"""

import argparse
import json
import subprocess
import tempfile
import time
from pathlib import Path

import servers
from runner import BINARY


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("extract", type=Path, help="a map of Andorra")
    parser.add_argument("locations", type=int)
    parser.add_argument("--valhalla", action="store_true", help="ask Valhalla, for trucks, in place of OSRM")
    args = parser.parse_args()
    with servers.osrm(args.extract) as osrm, servers.valhalla(args.extract) as valhalla:
        with tempfile.TemporaryDirectory() as folder:
            problem = Path(folder, "day.json")
            problem.write_text(json.dumps(servers.andorran_day(osrm, args.locations)))
            roads = ["--roads", f"{valhalla}#truck" if args.valhalla else osrm, "--roads-cache", folder]
            for source in ("server", "cache"):
                began = time.monotonic()
                subprocess.run([BINARY, "convert", str(problem), *roads, "-q", "-o", f"{folder}/x.json"], check=True)
                print(f"{args.locations} locations from the {source}: {time.monotonic() - began:.1f} s")


if __name__ == "__main__":
    main()
