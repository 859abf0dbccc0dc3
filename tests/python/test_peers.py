"""Drawn problems, as cohaul and as VROOM and PyVRP themselves read them."""

import json
import math
import os
import random

import pytest
import pyvrp
import vroom

DRAWS = int(os.environ.get("DRAWS", "60"))


def draw_request(seed):
    rng = random.Random(seed)
    size, density = 7, rng.choice([0.15, 0.3, 0.5])

    def some(**values):
        return {key: value for key, value in values.items() if rng.random() < density}

    def matrix(scale):
        points = [(rng.randrange(scale), rng.randrange(scale)) for _ in range(size)]
        return [[abs(a - c) + abs(b - d) + 2 * max(a - c, 0) for c, d in points] for a, b in points]

    def window(latest, width):
        opens = rng.randrange(latest)
        return [opens, opens + rng.randrange(width)]

    def task(number):
        first = window(1500, 900)
        return {"id": number, "location_index": rng.randrange(size)} | some(
            description=f"task {number}",
            setup=rng.randrange(90),
            service=rng.randrange(200),
            setup_per_type={"crane": rng.randrange(90)},
            service_per_type={rng.choice(["crane", "van"]): rng.randrange(400)},
            time_windows=[first, [first[1] + 500, first[1] + 900]][: rng.randint(1, 2)],
        )

    def terms():
        return some(skills=[1], priority=rng.choice([1, 2, 50]))

    def vehicle(number):
        ends = rng.choice([["start_index"], ["end_index"], *[["start_index", "end_index"]] * 3])
        pause = [{"id": at, "service": 80, "time_windows": [window(1500, 900)]} | some(max_load=[3]) for at in (1, 2)]
        pause[0]["time_windows"][0][1] += 400
        pause[1]["time_windows"] = [[2000, 2900]]
        costs = some(fixed=rng.randrange(500), per_hour=rng.choice([0, 1800, 5000]), per_km=70, per_task_hour=900)
        return (
            {"id": number, "capacity": [rng.randint(4, 9)], "costs": costs, "skills": rng.choice([[], [1]])}
            | {end: rng.randrange(2) for end in ends}
            | some(
                profile="truck",
                type=rng.choice(["crane", "van"]),
                time_window=[rng.randrange(300), rng.randrange(3000, 4000)],
                speed_factor=rng.choice([0.5, 1.5, 0.7]),
                max_tasks=rng.randint(1, 4),
                max_travel_time=rng.randrange(500, 1500),
                max_distance=rng.randrange(5000, 15000),
                breaks=rng.sample(pause, rng.randint(1, 2)),
            )
        )

    def amount():
        return [rng.randint(1, 4)]

    jobs = [task(at) | terms() | some(delivery=amount(), pickup=amount(), amount=amount()) for at in range(1, 5)]
    shipments = [{"pickup": task(at), "delivery": task(at + 1), "amount": amount()} | terms() for at in (10, 20)]
    return {
        "vehicles": [vehicle(at) for at in range(1, rng.randint(2, 4))],
        "jobs": jobs,
        "shipments": shipments[: rng.randint(0, 2)],
        "matrices": {name: {"durations": matrix(300), "distances": matrix(3000)} for name in ("car", "truck")},
    }


def by_vroom(request, depth=5):
    problem = vroom.Input()
    problem._from_json(json.dumps(request), False)
    problem._distances = True
    # With fewer threads than searches, it now and then waits for ever.
    return problem.solve(exploration_level=depth, nb_threads=32).to_dict()


def rank(solution):
    summary = solution["summary"]
    return -summary["priority"], summary["unassigned"]


def margin(vehicle, cost):
    """VROOM rounds a route's cost. With windows it reports, but does not minimise, that of two-decimal speeds."""
    return 2 + (0.006 * cost if "speed_factor" in vehicle else 0)


def tasks(route):
    return [step for step in route["steps"] if step["type"] in ("job", "pickup", "delivery")]


def check_timeline(route, breaks):
    free, driven = route["steps"][0]["arrival"], 0
    for step in route["steps"]:
        assert abs(step["arrival"] - free - (step["duration"] - driven)) <= 1
        start = step["arrival"] + step["waiting_time"]
        free, driven = start + step["setup"] + step["service"], step["duration"]
        if step["type"] == "break":
            own = breaks[step["id"]]
            assert any(opens <= start <= closes for opens, closes in own["time_windows"])
            assert step["service"] == own["service"] and step["load"] <= own.get("max_load", [math.inf])
    assert [step["id"] for step in route["steps"] if step["type"] == "break"] == sorted(breaks)


def test_vroom_accepts_our_routes_at_our_cost_and_finds_none_better(run, tmp_path):
    same = 0
    for seed in range(DRAWS):
        request = draw_request(seed)
        (tmp_path / "p.json").write_text(json.dumps(request))
        answer = run("solve", "p.json", "--iterations", 3000, "--threads", 1, "--to", "vroom", "-o", "-", status=(0, 1))
        ours, theirs = json.loads(answer.stdout), by_vroom(request)
        rounding = sum(margin(vehicle, ours["summary"]["cost"]) for vehicle in request["vehicles"])
        assert (rank(ours), ours["summary"]["cost"] - rounding) <= (rank(theirs), theirs["summary"]["cost"]), seed
        same += rank(ours) == rank(theirs) and abs(ours["summary"]["cost"] - theirs["summary"]["cost"]) <= rounding
        assert ours["summary"].keys() == theirs["summary"].keys() - {"computing_times"}

        # VROOM refuses steps that break a rule. With no other task or vehicle, it can only keep a route or improve it.
        for route in ours["routes"]:
            steps = [{"type": step["type"], "id": step["id"]} for step in tasks(route)]
            ids = {step["id"] for step in steps}
            alone = request | {
                "vehicles": [own | {"steps": steps} for own in request["vehicles"] if own["id"] == route["vehicle"]],
                "jobs": [job for job in request["jobs"] if job["id"] in ids],
                "shipments": [pair for pair in request["shipments"] if pair["pickup"]["id"] in ids],
            }
            breaks = {own["id"]: own for own in alone["vehicles"][0].get("breaks", [])}
            check_timeline(route, breaks)
            try:
                [driven] = by_vroom(alone, depth=0)["routes"]
            except vroom._vroom.VroomInputException:
                # It places breaks greedily, and so finds no room for some that fit.
                assert breaks, seed
                continue
            assert driven.keys() == route.keys()
            if [step["id"] for step in tasks(driven)] == [step["id"] for step in steps]:
                assert abs(driven["cost"] - route["cost"]) <= margin(alone["vehicles"][0], route["cost"]), seed
                for key in ("setup", "service", "priority", "delivery", "pickup", "distance"):
                    assert driven[key] == route[key], (seed, key)
                for one, other in zip(tasks(driven), tasks(route), strict=True):
                    assert one.keys() == other.keys() and one["load"] == other["load"]
    assert same >= 0.7 * DRAWS


def draw_problem(seed):
    rng = random.Random(seed)
    shape = ["deliveries", "returns", "pairs", "open", "depots", "trips"][seed % 6]
    dimensions = 1 if shape == "pairs" else rng.randint(1, 2)
    names = [f"p{at}" for at in range(10)]
    depots = ["p4", "p7"] if shape == "depots" else [rng.choice(["p0", "p4"])]
    places = [name for name in names if name not in depots]

    def load(low, high):
        return [rng.randint(low, high) for _ in range(dimensions)]

    def task(place):
        opens = rng.randrange(100)
        return {"location": place, "service": rng.randrange(9), "windows": [[opens, opens + 150]]}

    if shape == "pairs":
        requests = [
            {"id": a, "pickup": task(a), "delivery": task(b), "load": load(1, 5)} for a, b in [places[:2], places[2:4]]
        ]
    else:
        requests = [{"id": place, "delivery": task(place), "load": load(1, 5)} for place in places]
        for request in requests[::2]:
            request |= {"returns": {"return_load": load(1, 6)}, "trips": {"release": 20}, "depots": {"prize": 30}}.get(
                shape, {}
            )
    extra = {"open": {"end": None}, "trips": {"reload": {"at": depots, "most": 2}}}.get(shape, {})
    vehicles = [
        {"id": f"v{at}", "start": depots[at % len(depots)], "count": 3, "capacity": load(9, 14), "shift": [0, 400]}
        | {"fixed_cost": rng.choice([0, 20]), "max_duration": 300}
        | extra
        for at in range(2)
    ]
    return {
        "version": 1,
        "travel": {"round": rng.choice(["none", "nearest", "dimacs", "thousandth", "floor", "ceiling"])},
        "locations": [{"id": name, "x": rng.randrange(40), "y": rng.randrange(40)} for name in names],
        "vehicles": vehicles,
        "requests": requests,
    }


@pytest.mark.parametrize("seed", range(24))
def test_pyvrp_finds_the_same_optimum_in_a_converted_problem(run, tmp_path, seed):
    problem = draw_problem(seed)
    (tmp_path / "p.json").write_text(json.dumps(problem))
    assert "PyVRP" not in run("convert", "p.json", "-o", "p.vrp").stderr
    costs = [
        json.loads(run("solve", name, "--iterations", 5000, "-o", "-").stdout)["cost"] for name in ("p.json", "p.vrp")
    ]
    assert costs[0] == pytest.approx(costs[1])
    rounding, scale = {"nearest": ("round", 1), "dimacs": ("dimacs", 10)}.get(
        problem["travel"]["round"], ("exact", 1000)
    )
    data = pyvrp.read(tmp_path / "p.vrp", rounding)
    best = min(pyvrp.solve(data, pyvrp.stop.MaxIterations(2000), seed=own, display=False).cost() for own in (1, 2))
    assert math.isfinite(best) and best / scale == pytest.approx(costs[0], abs=0.01)
