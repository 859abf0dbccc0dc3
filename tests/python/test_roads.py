"""Real OSRM and Valhalla servers with the map of Andorra. `tests/suite/road_faults.rs` has those that misbehave."""

import json
import math
import random
import signal
import ssl
import subprocess
import sys
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from itertools import pairwise

import pytest
import trustme
from conftest import COMMAND
from servers import andorran_day, ask


@pytest.fixture(params=["OSRM", "Valhalla", "Valhalla for trucks"])
def roads(request):
    url = request.getfixturevalue(request.param.split()[0].lower())
    return f"{url}#truck" if "trucks" in request.param else url


def kilometres(line):
    return sum(111.195 * math.hypot((c - a) * math.cos(math.radians(b)), d - b) for (a, b), (c, d) in pairwise(line))


def test_a_day_with_transfers(run, roads, root, shared, tmp_path):
    day = root / "examples/problems/valleys"
    run("solve", day, "--roads", roads, "--iterations", 20000, "-o", "plan.json", "-o", "plan.geojson")
    run("convert", day, "--roads", roads, "-o", "stored.json")
    plan = json.loads((tmp_path / "plan.json").read_text())
    assert any(stop.get("drop") for route in plan["routes"] for stop in route["stops"])
    assert "Travel: roads from" in run("check", "stored.json", "plan.json").stdout
    subprocess.run(
        [sys.executable, shared.parent / "tools/referee.py", "stored.json", "plan.json"], cwd=tmp_path, check=True
    )

    features = json.loads((tmp_path / "plan.geojson").read_text())["features"]
    drawn = sum(kilometres(own["geometry"]["coordinates"]) for own in features if own["properties"]["kind"] == "route")
    assert drawn == pytest.approx(plan["distance"], rel=0.03)

    run("solve", day, "--iterations", 20000, "-o", "straight.json")
    assert "not valid" in run("check", "stored.json", "straight.json", status=(1,)).stdout


def test_a_comparison_with_new_hubs(run, roads, root, tmp_path):
    flags = ["--site", "--service", 5, "--iterations", 10000, "--out", "."]
    run("compare", root / "examples/problems/valleys", "--roads", roads, *flags)
    assert json.loads((tmp_path / "comparison.json").read_text())["levels"][2]["saving"] > 0.1
    sited = json.loads((tmp_path / "problem.json").read_text())
    assert sited["hubs"][0]["location"] == "hub-1"
    again = run("convert", "problem.json", "--roads", roads, "-o", "-")
    assert "warning" not in again.stderr
    for fresh, kept in zip(json.loads(again.stdout)["travel"]["durations"], sited["travel"]["durations"], strict=True):
        assert fresh == pytest.approx(kept)


def osrm_pair(url, a, b):
    table = ask(f"{url}/table/v1/driving/{a['lon']},{a['lat']};{b['lon']},{b['lat']}?annotations=duration,distance")
    return table["durations"][0][1], table["distances"][0][1]


def valhalla_pair(roads, a, b):
    """Its matrix's answer, or where that has none, its router's."""
    url, _, costing = roads.partition("#")
    a, b = ({key: own[key] for key in ("lon", "lat")} for own in (a, b))
    matrix = ask(f"{url}/sources_to_targets", {"sources": [a], "targets": [b], "costing": costing or "auto"})
    entry = matrix["sources_to_targets"][0][0]
    if entry["time"] is not None:
        return entry["time"], 1000 * entry["distance"]
    trip = ask(f"{url}/route", {"locations": [a, b], "costing": costing or "auto"}).get("trip")
    return (trip["summary"]["time"], 1000 * trip["summary"]["length"]) if trip else (None, None)


def test_a_table_beyond_the_limit_equals_the_single_pairs(run, roads, osrm, tmp_path):
    count, pair = (230, osrm_pair) if roads == osrm else (110, valhalla_pair)
    day = andorran_day(osrm, count)
    (tmp_path / "day.json").write_text(json.dumps(day))
    travel = json.loads(run("convert", "day.json", "--roads", roads, "-o", "-").stdout)["travel"]
    pairs = [(i, j) for i in range(count) for j in range(count) if i != j]
    gaps = [(i, j) for i, j in pairs if travel["durations"][i][j] is None]
    for i, j in random.Random(1).sample(pairs, 600) + gaps[::5]:
        own = [travel["durations"][i][j], travel["distances"][i][j]]
        seconds, metres = pair(roads, day["locations"][i], day["locations"][j])
        assert own == ([None, None] if seconds is None else pytest.approx([seconds / 60, metres / 1000]))


def test_a_summit_and_a_city_abroad_are_named(run, roads, osrm, tmp_path):
    day = andorran_day(osrm, 4)
    day["locations"][1].update(lat=42.5917, lon=1.4436)
    day["locations"][2].update(lat=41.39, lon=2.17)
    (tmp_path / "day.json").write_text(json.dumps(day))
    done = run("solve", "day.json", "--roads", roads, "--iterations", 100, status=(1,))
    summit, abroad = (next(line for line in done.stderr.splitlines() if f'"{name}"' in line) for name in ("p1", "p2"))
    assert "m from the nearest road" in summit
    assert "off the map" in abroad
    assert "Served     2 of 3" in done.stdout


@contextmanager
def gateway(osrm, watch, authority=None):
    """Passes requests on to OSRM, and shows each to `watch` first."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            watch(self)
            answer = ask(osrm + self.path)
            self.send_response(200 if answer["code"] == "Ok" else 400)
            self.send_header("Content-Length", len(body := json.dumps(answer).encode()))
            self.end_headers()
            self.wfile.write(body)

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if authority:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            authority.issue_cert("127.0.0.1").configure_cert(context)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http{'s' if authority else ''}://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def test_https_with_a_key(run, osrm, root, tmp_path, monkeypatch):
    authority, keys = trustme.CA(), []
    monkeypatch.setenv("COHAUL_ROADS_KEY", "open-sesame")
    with gateway(osrm, lambda request: keys.append(request.headers["Authorization"]), authority) as url:
        convert = ("convert", root / "examples/problems/valleys", "--roads", url, "-o", "-")
        assert "certificate" in run(*convert, status=(2,)).stderr
        assert not keys
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        done = run(*convert)
    assert json.loads(done.stdout)["travel"]["source"] == f"roads from OSRM at {url}"
    assert set(keys) == {"Bearer open-sesame"}
    assert "sesame" not in done.stdout + done.stderr


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGKILL, -9), (signal.SIGTERM, 2)])
def test_a_run_that_is_stopped_resumes(run, osrm, tmp_path, sent, status):
    (tmp_path / "day.json").write_text(json.dumps(andorran_day(osrm, 500)))
    asked, half_way, may_go_on = [], threading.Event(), threading.Event()

    def watch(request):
        asked.append(request.path)
        if len(asked) > 20:
            half_way.set()
            may_go_on.wait()

    with gateway(osrm, watch) as url:
        solve = ["solve", "day.json", "--roads", url, "--iterations", "0", "-o", "plan.json"]
        with subprocess.Popen([COMMAND, *solve], cwd=tmp_path) as child:
            try:
                assert half_way.wait(60)
                child.send_signal(sent)
                assert child.wait(50) == status
            finally:
                may_go_on.set()
        assert not (tmp_path / "plan.json").exists()
        run(*solve)
    # Five parts to snap, a refusal and 25 blocks. Up to four were under way.
    tables = [path for path in asked if path.startswith("/table")]
    assert len(set(tables)) == 5 + 1 + 25
    assert len(tables) <= len(set(tables)) + 4
