"""Plans at Unix times, judged by the reference data's own referee, which forgives no last digit."""

import collections
import importlib.util
import itertools
import json
import math
import random
import sys

import pytest

DAWN = 1_790_000_000


@pytest.fixture
def judge(shared, monkeypatch):
    spec = importlib.util.spec_from_file_location("referee", shared.parent / "tools/referee.py")
    referee = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "referee", referee)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    spec.loader.exec_module(referee)
    return referee.judge


def day(seed, second):
    """A town's deliveries and pairs. The travel, the shifts, the limits, the wages and the hub vary with the seed."""
    draw = random.Random(seed)
    dawn = DAWN * second + draw.choice([0, draw.uniform(0, 1e6)])
    count, linked = draw.randint(20, 80), seed % 3 == 0
    points = [(0, 2), (12, 2), (6, 2), *((draw.uniform(0, 12), draw.uniform(0, 4)) for _ in range(count))]
    locations = [{"id": str(at), "x": x, "y": y} for at, (x, y) in enumerate(points)]
    travel = {"speed": 1 / 120 / second}
    if seed % 4 == 1:
        locations = [{"id": str(at), "lat": 48 + y / 111, "lon": 11 + x / 74} for at, (x, y) in enumerate(points)]
        travel["metric"] = "haversine"
    elif seed % 4 == 2:
        distances = [[math.dist(a, b) for b in points] for a in points]
        durations = [[length * second * draw.uniform(100, 140) for length in row] for row in distances]
        travel = {"metric": "matrix", "distances": distances, "durations": durations}

    def task(location, earliest):
        opens = dawn + second * draw.uniform(earliest, earliest + 9000)
        windows = [[opens + second * lag, opens + second * (lag + draw.uniform(2000, 6000))] for lag in (0, 8000)]
        stop = {"location": str(location), "service": second * draw.choice([60, draw.uniform(20, 200)])}
        return stop | ({"windows": windows[: draw.randint(1, 2)]} if draw.random() < 0.8 else {})

    def request(at):
        if seed % 5 == 0 and at % 4 == 0:
            return {"id": str(at), "pickup": task(at - 1, 0), "delivery": task(at, 9000)}
        return {"id": str(at), "delivery": task(at, 0), "depot": str(at % 2 * linked)}

    terms = {
        "shift": [dawn - 3000 * second, dawn + 40_000 * second],
        "max_duration": second * draw.uniform(14_000, 25_000),
        "max_driving": second * draw.uniform(6000, 9000),
        "duration_cost": 0.0002 / second,
    }
    terms = {key: value for key, value in terms.items() if draw.random() < 0.6}
    hub = {"id": "hub", "location": "2", "service": second * 100 / 3, "max_dwell": second * draw.choice([0, 500 / 7])}
    return {
        "version": 1,
        "travel": travel,
        "locations": locations,
        "vehicles": [{"id": start, "start": start, "count": 20, **terms} for start in "01"],
        "requests": [request(at) for at in range(3, len(points))],
        "hubs": [hub] * linked,
    }


@pytest.mark.parametrize("second", [1, 1000])
def test_seeded_days_pass_the_referee(run, judge, tmp_path, second):
    transfers = 0
    for seed in range(200):
        (tmp_path / "day.json").write_text(json.dumps(day(seed, second)))
        done = run("solve", "day.json", "--iterations", 300, "--threads", 1, "--quiet", "-o", "plan.json")
        verdict = judge(tmp_path / "day.json", tmp_path / "plan.json")
        # A plan that the search fell back on would have a note.
        assert (verdict.faults, verdict.unserved, done.stderr) == ([], 0, ""), seed
        transfers += verdict.transfers
    assert transfers > 200


def with_further_rules(problem, seed, second):
    """Gates with skills, parking, closed roads, a slower profile, and limits on stops and rides."""
    draw, travel = random.Random(-seed), problem["travel"]
    slow = {"speed": 1 / 170 / second}
    if "durations" in travel:
        slow = {"durations": [[time * draw.uniform(1, 1.5) for time in row] for row in travel["durations"]]}
        for matrix in (travel["distances"], slow["durations"]):
            for _ in range(40):
                start, end = draw.sample(range(3, len(matrix)), 2)
                matrix[start][end] = None
    travel["profiles"] = {"slow": slow}
    problem["vehicles"] += [
        van | {"id": f"slow {van['id']}", "profile": "slow", "skills": ["gate"], "max_stops": draw.randint(4, 9)}
        for van in problem["vehicles"]
    ]
    for hub in problem["hubs"]:
        hub["skills"] = ["gate"] * draw.randint(0, 1)
    for request in problem["requests"]:
        request["delivery"]["skills"] = ["gate"] * (draw.random() < 0.2)
        if draw.random() < 0.5:
            request["delivery"] |= {"setup": second * draw.uniform(30, 300), "location": str(draw.randint(3, 12))}
        if "pickup" in request:
            request["max_ride"] = second * draw.uniform(3000, 9000)
    return problem


@pytest.mark.parametrize("second", [1, 1000])
def test_seeded_days_with_further_rules_pass_the_referee(run, judge, tmp_path, second):
    transfers = served = 0
    for seed in range(120):
        problem = with_further_rules(day(seed, second), seed, second)
        for request in problem["requests"]:
            request["prize"] = 1000
        (tmp_path / "day.json").write_text(json.dumps(problem))
        done = run("solve", "day.json", "--iterations", 300, "--threads", 1, "--quiet", "-o", "plan.json")
        verdict = judge(tmp_path / "day.json", tmp_path / "plan.json")
        assert (verdict.faults, done.stderr) == ([], ""), seed
        transfers += verdict.transfers
        served += verdict.cost < 1000
    assert transfers > 100 and served > 80


def test_loads_are_not_kept_waiting_and_warehouses_are_visited_once(run, shared, tmp_path):
    def stops(name):
        run("solve", shared / f"faults/vroom/{name}.json", "--iterations", 2000, "--quiet", "-o", "plan.json")
        plan = json.loads((tmp_path / "plan.json").read_text())
        return plan["cost"], plan["routes"][0]["stops"]

    starts = {(stop["kind"], stop.get("request")): stop["start"] for stop in stops("long-wait-aboard")[1]}
    assert starts["delivery", "3-4"] - starts["pickup", "3-4"] == 135
    cost, route = stops("two-warehouses")
    visits = [place for place, _ in itertools.groupby(stop["location"] for stop in route)]
    assert (cost, sorted(visits)) == (600, ["0", "0", "1", "2", "3"])


def test_a_long_route_that_leaves_as_late_as_it_can(run, judge, shared, tmp_path):
    problem = shared / "hard/unix-seconds.json"
    done = run("solve", problem, "--iterations", 30_000, "--threads", 1, "--quiet", "-o", "plan.json")
    verdict = judge(problem, tmp_path / "plan.json")
    assert (verdict.faults, verdict.unserved, done.stderr) == ([], 0, "") and verdict.cost <= 67.45


def with_a_working_day(problem, seed, second):
    """Small vans that reload at either depot, goods that come in during the morning, breaks and a limit on driving."""
    draw = random.Random(1000 + seed)
    dawn = min(window[0] for each in problem["requests"] for window in each["delivery"].get("windows", [[math.inf]]))
    for van in problem["vehicles"]:
        lunch = {"service": second * 900, "windows": [[dawn + second * 4000, dawn + second * draw.uniform(5000, 9000)]]}
        terms = {
            "reload": {"at": ["0", "1"], "service": second * draw.uniform(0, 400), "most": draw.randint(1, 4)},
            "breaks": [lunch | {"required": draw.random() < 0.3}, {"service": second * 100 / 3}][: draw.randint(1, 2)],
            "rest": {"after": second * draw.uniform(1200, 3000), "service": second * draw.uniform(300, 1200)},
        }
        van |= {key: value for key, value in terms.items() if draw.random() < 0.7}
        van |= {"capacity": [8], "fixed_cost": 4}
    for request in problem["requests"]:
        request |= {"load": [draw.randint(1, 3)], "prize": 1000}
        if draw.random() < 0.2:
            request["release"] = dawn + second * draw.uniform(-3000, 500)
        if "pickup" not in request and draw.random() < 0.1:
            request["return_load"] = [1]
    return problem


@pytest.mark.parametrize("second", [1, 1000])
def test_seeded_working_days_pass_the_referee(run, judge, tmp_path, second):
    kinds, served = collections.Counter(), 0
    for seed in range(90):
        problem = with_further_rules(day(seed, second), seed, second) if seed % 2 else day(seed, second)
        (tmp_path / "day.json").write_text(json.dumps(with_a_working_day(problem, seed, second)))
        done = run("solve", "day.json", "--iterations", 200, "--threads", 1, "--quiet", "-o", "plan.json")
        verdict = judge(tmp_path / "day.json", tmp_path / "plan.json")
        assert (verdict.faults, done.stderr) == ([], ""), seed
        kinds += stop_kinds(tmp_path / "plan.json")
        served += verdict.cost < 1000
    assert min(kinds["reload"], kinds["break"]) > 30 and kinds["hub"] > 20 and served > 60, (kinds, served)


def stop_kinds(path):
    routes = json.loads(path.read_text())["routes"]
    return collections.Counter(stop["kind"] for route in routes for stop in route["stops"])


def test_a_paid_region_with_lunch_and_rest_uses_both_transfers_and_reloads(run, judge, shared, tmp_path):
    problem = json.loads((shared / "paid/region-200.json").read_text())
    for truck in problem["vehicles"]:
        truck["reload"] = {"at": [truck["start"]], "service": 30}
        truck |= {"breaks": [{"service": 30, "windows": [[690, 810]]}], "rest": {"after": 270, "service": 45}}
    (tmp_path / "day.json").write_text(json.dumps(problem))
    run("solve", "day.json", "--method", "alns", "--iterations", 10_000, "--threads", 1, "--quiet", "-o", "plan.json")
    verdict, kinds = judge(tmp_path / "day.json", tmp_path / "plan.json"), stop_kinds(tmp_path / "plan.json")
    assert (verdict.faults, verdict.unserved) == ([], 0)
    assert verdict.transfers > 0 and kinds["reload"] > 0 and kinds["break"] > 0
