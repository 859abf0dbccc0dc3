"""Real OSRM and Valhalla servers on 127.0.0.1, with their default limits. `.ci/servers` installs them."""

import json
import random
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

INSTALLED = Path(__file__).resolve().parents[1] / "target" / "servers"
Json = dict[str, Any]
Program = list[str | Path]


def ask(url: str, body: Json | None = None) -> Json:
    """A refusal is an answer too."""
    try:
        response = urllib.request.urlopen(url, json.dumps(body).encode() if body else None, timeout=60)
    except urllib.error.HTTPError as refusal:
        response = refusal
    answer: Json = json.load(response)
    return answer


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


def output(program: Program) -> bytes:
    return subprocess.run(program, check=True, capture_output=True).stdout


@contextmanager
def running(program: Program, port: int) -> Iterator[str]:
    url, deadline = f"http://127.0.0.1:{port}", time.monotonic() + 60
    child = subprocess.Popen(program, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        while True:
            try:
                ask(f"{url}/status")
                break
            except OSError:
                if child.poll() is not None or time.monotonic() > deadline:
                    raise
                time.sleep(0.1)
        yield url
    finally:
        child.kill()
        child.wait()


@contextmanager
def osrm(extract: Path) -> Iterator[str]:
    programs, profile = INSTALLED / "osrm/bin", INSTALLED / "osrm/share/profiles/car.lua"
    with tempfile.TemporaryDirectory() as folder:
        copy = shutil.copyfile(extract, f"{folder}/map.osm.pbf")
        output([programs / "osrm-extract", "-p", profile, "--data_version", "andorra", copy])
        output([programs / "osrm-contract", f"{folder}/map.osrm"])
        port = free_port()
        with running([programs / "osrm-routed", "-i", "127.0.0.1", "-p", str(port), f"{folder}/map.osrm"], port) as url:
            yield url


@contextmanager
def valhalla(extract: Path) -> Iterator[str]:
    package = INSTALLED / "valhalla"
    with tempfile.TemporaryDirectory() as folder:
        config, port = json.loads(output([sys.executable, package / "valhalla_build_config.py"])), free_port()
        config["mjolnir"].update(tile_dir=f"{folder}/tiles", tile_extract="")
        config["httpd"]["service"]["listen"] = f"tcp://127.0.0.1:{port}"
        # Its parts talk through sockets in /tmp, which another Valhalla would share.
        path = Path(folder, "config.json")
        path.write_text(json.dumps(config).replace("ipc:///tmp/", f"ipc://{folder}/"))
        output([package / "bin/valhalla_build_tiles", "-c", path, extract])
        with running([package / "bin/valhalla_service", path, "2"], port) as url:
            yield url


def andorran_day(osrm_url: str, count: int) -> Json:
    """A depot and deliveries at distinct points on Andorra's roads, in kilometres and minutes."""
    rng, points = random.Random(count), {(1.488, 42.459): None}
    while len(points) < count:
        lon, lat = rng.uniform(1.45, 1.72), rng.uniform(42.45, 42.62)
        nearest = ask(f"{osrm_url}/nearest/v1/driving/{lon},{lat}")["waypoints"][0]
        if nearest["distance"] < 250:
            points[tuple(nearest["location"])] = None
    return {
        "version": 1,
        "clock": True,
        "travel": {"metric": "haversine"},
        "locations": [{"id": f"p{at}", "lon": lon, "lat": lat} for at, (lon, lat) in enumerate(points)],
        "vehicles": [{"id": "van", "start": "p0", "count": count, "capacity": [10]}],
        "requests": [{"id": f"r{at}", "load": [1], "delivery": {"location": f"p{at}"}} for at in range(1, count)],
    }
