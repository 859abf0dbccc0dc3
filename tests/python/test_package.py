"""The installed Python package, its examples, and campaigns on a real local cluster."""

import _thread
import csv
import datetime
import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading

import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import cohaul

# Far longer than any test may take, so a search that ends was stopped.
FOREVER = {"time_limit": 100_000}


def triangle():
    return {
        "version": 1,
        "travel": {"metric": "matrix", "distances": np.array([[0, 3, 9], [9, 0, 5], [4, 9, 0]])},
        "locations": [{"id": name} for name in "dab"],
        "vehicles": [{"id": "van", "start": "d", "count": np.int64(1)}],
        "requests": [{"id": name, "delivery": {"location": name}} for name in "ab"],
    }


def test_a_dict_with_numpy_values():
    plan = cohaul.solve(triangle(), iterations=100)
    assert plan["cost"] == 12
    assert cohaul.check(triangle(), plan)["complete"]
    verdict = cohaul.check(triangle(), {**plan, "cost": 11})
    assert (verdict["valid"], verdict["cost"], len(verdict["faults"])) == (False, 12, 1)


def test_trips_and_breaks_in_a_dict():
    problem = triangle()
    problem["vehicles"][0] |= {"capacity": [1], "reload": {"at": ["d"]}, "rest": {"after": 20, "service": 5}}
    for request in problem["requests"]:
        request |= {"load": [1], "release": np.float64(2)}
    plan = cohaul.solve(problem, iterations=100)
    stops = plan["routes"][0]["stops"]
    assert (plan["cost"], stops[0]["depart"], stops[-1]["start"]) == (25, 2, 32)
    assert {"reload", "break"} <= {stop["kind"] for stop in stops} and cohaul.check(problem, plan)["complete"]


def test_the_same_plan_as_the_command(run, root):
    path, config = root / "instances/r1-100.txt", {"ruin": {"mean_removed": 6}, "accept.criterion": "late"}
    flags = ["--set", "ruin.mean_removed=6", "--set", "accept.criterion=late", "--iterations", 900, "--seed", 4]
    expected = json.loads(run("solve", path, *flags, "--round", "none", "--method", "alns", "-o", "-").stdout)
    assert cohaul.solve(path, config=config, iterations=900, seed=4, round="none", method="alns") == expected
    assert cohaul.check(path, expected)["cost"] == expected["cost"]


def test_errors_and_notes(root, tmp_path):
    with pytest.raises(ValueError, match='there is no location "x"') as caught:
        cohaul.solve({**triangle(), "vehicles": [{"id": "van", "start": "x"}]})
    assert pickle.loads(pickle.dumps(caught.value)).key == "vehicles[0].start"
    with pytest.raises(cohaul.FileError, match="missing.json"):
        cohaul.solve(tmp_path / "missing.json")
    with pytest.raises(cohaul.InputError, match="must be finite"):
        cohaul.solve({**triangle(), "travel": {"metric": "matrix", "distances": np.full((3, 3), np.nan)}})
    with pytest.raises(cohaul.InputError, match="did you mean"):
        cohaul.solve(triangle(), config={"ruin.mean_remove": 3})
    with pytest.raises(TypeError, match="timelimit"):
        cohaul.solve(triangle(), timelimit=3)
    fewer = {**triangle(), "requests": triangle()["requests"][:1]}
    with pytest.warns(cohaul.Note, match="repaired"):
        cohaul.solve(triangle(), initial=cohaul.solve(fewer, iterations=9), iterations=9)


def test_a_callback_runs_on_the_callers_thread_and_can_stop_the_search(root):
    seen = []

    def watch(progress):
        seen.append((threading.get_ident(), progress["best_cost"]))
        if len(seen) == 3:
            raise StopIteration

    with pytest.raises(StopIteration):
        cohaul.solve(root / "instances/r1-100.txt", progress=watch, **FOREVER)
    assert {thread for thread, _ in seen} == {threading.get_ident()}
    assert seen[2][1] <= seen[0][1]


@pytest.mark.parametrize("search", [cohaul.solve, cohaul.compare])
def test_ctrl_c_from_a_thread_that_needs_the_interpreter_lock(root, search):
    # A shell starts its background jobs with Ctrl-C ignored, and Python then installs no handler.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        search(root / "instances/city-200.json", **FOREVER)


def test_compare(root, tmp_path):
    study = cohaul.compare(root / "examples/problems/two-towns.json", iterations=3000, report=tmp_path / "r.html")
    for level in study["levels"]:
        assert cohaul.check(study["problem"], level["plan"])["cost"] == level["cost"]
    assert sum(each["shapley"]["cost"] for each in study["split"]["carriers"]) == pytest.approx(level["cost"])
    assert "Who pays whom" in (tmp_path / "r.html").read_text()


def example(root, name, *arguments):
    command = [sys.executable, root / "python/examples" / name, *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_the_examples(run, root, tmp_path):
    problem = root / "instances/full-loads-2x5.json"
    optimum = json.loads(run("prove", problem, "--json").stdout)["cost"]
    assert f"HiGHS: {optimum:.2f}" in example(root, "warm_start.py", problem, "5")
    (tmp_path / "best.toml").write_text(example(root, "tune_with_optuna.py", "4", root / "instances/c1-50.vrp"))
    assert "ruin.longest_string" in (tmp_path / "best.toml").read_text()
    run("solve", problem, "--config", "best.toml", "--iterations", 9)


def test_a_cluster_that_loses_a_worker_gives_the_commands_results(run, root, tmp_path):
    problems = tmp_path / "problems"
    problems.mkdir()
    for seed in range(3):
        run("generate", "solomon", "--seed", seed, "-o", problems / f"r10{seed}.txt")
    run("bench", problems, "--seeds", 6, "--iterations", 15000, "--out", "local")

    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim, fractions = min(client.run(os.getpid).values()), []

        def sabotage(progress):
            fractions.append(progress["fraction"])
            if len(fractions) == 2:
                os.kill(victim, signal.SIGKILL)
                # Nor can a worker read the problems from here on.
                problems.rename(tmp_path / "hidden")

        campaign = {"seeds": 6, "iterations": 15000, "client": client, "progress": sabotage}
        standings = cohaul.bench(problems, tmp_path / "cluster", **campaign)
        assert (standings["runs"], standings["failures"], len(fractions)) == (18, [], 18)
        assert victim not in client.run(os.getpid).values()
        (tmp_path / "hidden").rename(problems)
        cohaul.bench(problems, tmp_path / "cluster", **campaign)
        assert len(fractions) == 18

    def results(name):
        with open(tmp_path / name / "results.csv") as file:
            return [(row["instance"], row["seed"], row["cost"]) for row in csv.DictReader(file)]

    assert results("cluster") == results("local")
    assert sorted(os.listdir(tmp_path / "cluster/runs")) == sorted(os.listdir(tmp_path / "local/runs"))
    assert cohaul.bench(problems, tmp_path / "threads", iterations=50)["runs"] == 3


def test_a_start_does_not_overwrite_its_model(tmp_path):
    with pytest.raises(cohaul.InputError, match="would overwrite the model"):
        cohaul.export(triangle(), tmp_path / "m.lp", start=tmp_path / "m.lp", start_format="scip", iterations=10)


@pytest.mark.filterwarnings("ignore:there is no travel matrix")
def test_frames_are_read_as_sheets_with_the_readers_options(tmp_path):
    orders = pd.DataFrame(
        {
            "Order": [1, 2, 3],
            "Lat": [50.1, 50.2, 50.3],
            "Lng": 5.0,
            "Gew.": [1.125, 9, None],
            "Deliver by": pd.to_datetime(["2026-03-02 10:30", "2026-03-02 00:00", "2026-03-03 09:00"]),
            "Service": pd.to_timedelta([15, 90, 5], unit="min"),
        }
    ).set_index("Order")
    fleet = pd.DataFrame([{"Truck": "t", "Haulier": "Acme", "Lat": 50, "Lng": 5, "Payload": "5000 kg", "Trips": 3}])
    frames = {"Acme orders": orders, "fleet": fleet}
    options = {"mapping": {"Gew.": "weight (t)"}, "day": datetime.date(2026, 3, 2), "split_large": True}
    with pytest.warns(cohaul.Note) as notes:
        problem, plan = cohaul.read(frames, **options), cohaul.solve(frames, iterations=200, **options)
        assert cohaul.check(frames, plan, **options)["complete"]
        assert "Gew. → load weight (t)" in cohaul.headings(frames, **options)[0]
        cohaul.write_plan(frames, plan, tmp_path / "plan.csv", **options)
    assert any("1 of the 3 rows" in str(note.message) for note in notes)
    rows = [
        (own["id"], own["carrier"], own["load"], own["delivery"]["windows"], own["delivery"]["service"])
        for own in problem["requests"]
    ]
    whole_day = [[0, 1440]]
    assert rows == [
        ("1", "Acme", [1125], [[0, 630]], 15),
        ("2/1", "Acme", [5000], whole_day, 90),
        ("2/2", "Acme", [4000], whole_day, 90),
    ]
    assert "2/2" in (tmp_path / "plan.csv").read_text()
    with pytest.raises(cohaul.InputError, match="Gew."):
        cohaul.read(frames)
    with pytest.raises(cohaul.InputError, match="by name"):
        cohaul.read(orders)


def test_a_frame_may_be_a_table_of_distances():
    distances = pd.DataFrame([[0, 3, 9], [9, 0, 5.125], [4, 9, 0]], index=list("dab"), columns=list("dab"))
    frames = {"orders": pd.DataFrame({"id": ["a", "b"]}), "fleet": pd.DataFrame({"start": ["d"]}), "legs": distances}
    assert cohaul.solve(frames, iterations=50)["cost"] == 12.125


def test_roads(root, osrm, valhalla, tmp_path):
    day = cohaul.read(root / "examples/problems/valleys", roads=osrm, roads_cache="off")
    assert not (tmp_path / "cache").exists()
    plan = cohaul.solve(root / "examples/problems/valleys", roads=osrm, iterations=2000)
    assert cohaul.check(day, plan)["cost"] == pytest.approx(plan["cost"])

    del day["travel"], day["units"], day["clock"]
    day["vehicles"][0]["profile"] = "heavy"
    options = {"roads": osrm, "road_profiles": {"heavy": f"{valhalla}#truck"}, "iterations": 500}
    with pytest.raises(cohaul.InputError, match="units of distance"):
        cohaul.solve(day, **options)
    study = cohaul.compare(day, site=True, units="km,min", report=tmp_path / "page.html", **options)
    truck = "truck, which is 4.11 m high and weighs 21.77 t"
    assert study["travel"] == f"roads from OSRM at {osrm} and Valhalla at {valhalla} ({truck})"
    assert study["problem"]["hubs"][0]["location"] == "hub-1"
    with pytest.raises(cohaul.InputError, match="needs roads"):
        cohaul.read(day, roads_refresh=True)


def test_a_silent_road_server_times_out_or_is_interrupted(root):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        day, url = root / "examples/problems/valleys", f"http://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(cohaul.ServerError, match="no answer"):
            cohaul.read(day, roads=url, roads_timeout=0.1)
        threading.Timer(0.3, _thread.interrupt_main).start()
        with pytest.raises(KeyboardInterrupt):
            cohaul.read(day, roads=url, roads_timeout=100_000)
