"""The schemas against an independent validator, and other people's files."""

import csv
import json
import re

import jsonschema
import pytest
import tomllib

# The reference data is named here rather than listed from its folders, which may gain files that are not read yet.
SCORED_DIALECTS = ["CMT6", "E-n13-k4", "F-n72-k4", "Golden_1", "ORTEC-n242-k12", "site-dependent-PR01", "tai75a"]
DIALECTS = [
    *(f"{name}.vrp" for name in SCORED_DIALECTS),
    "C101.25.3.vrptw",
    "D022-04g.vrp",
    "ORTEC-VRPTW-ASYM-00c5356f-d1-n258-k12.txt",
    "c1_2_1.txt",
    "cdp101.vrpspdtw",
    "cordeau-p01.txt",
    "lrc206.vrp",
    "vroom-coordinates.json",
    "vroom-matrix.json",
]
SCORED_SUITES = ["solomon", "homberger-1000", "cvrp-x", "cvrp-xxl", "mdvrptw", "hfvrp", "pcvrptw"]
MULTI_TRIP = "C201R0.25 C2_2_04R0.5 R203R0.5 R208R0.25 R2_2_01R0.75 R2_2_06R0.25 RC205R0.75 RC2_2_03R0.5"
SCORED_ROADS = [
    "ortec-n208",
    "ortec-n281",
    "ortec-n364",
    "ortec-n425",
    "ortec-n484",
    "ortec-n538",
]


def test_the_schemas_accept_what_cohaul_does(run, root):
    schemas = {name: json.loads((root / f"schemas/{name}.json").read_text()) for name in ("problem", "plan", "config")}
    for path in [*root.glob("examples/problems/*.json"), *root.glob("instances/*.json")]:
        jsonschema.validate(json.loads(path.read_text()), schemas["problem"])
        jsonschema.validate(json.loads(run("solve", path, "--iterations", 300, "-o", "-").stdout), schemas["plan"])
    for path in root.glob("configs/*.toml"):
        jsonschema.validate(tomllib.loads(path.read_text()), schemas["config"])
    for name, wrong in [("problem", {"version": 1}), ("plan", {"routes": 3}), ("config", {"alns": {"reaction": 2}})]:
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schemas[name])


def test_every_dialect_solves(run, shared):
    costs = {}
    for name in DIALECTS:
        path = shared / "dialects" / name
        plan = run("solve", path, "--iterations", 20000, "--threads", 1, "-o", "-")
        costs[name] = json.loads(plan.stdout)["cost"]
    stated = json.loads((shared / "dialects/vroom-matrix.solution.json").read_text())["summary"]["cost"]
    assert costs["vroom-matrix.json"] == stated


def test_every_solution_file_has_its_stated_cost(run, root, shared):
    known = csv.DictReader((root / "instances/best-known.csv").read_text().splitlines())
    names = [(row["suite"], row["instance"]) for row in known if row["suite"] in SCORED_SUITES]
    names += [("dialects", name) for name in SCORED_DIALECTS] + [("ortec", name) for name in SCORED_ROADS]
    assert len(names) > 100
    for suite, name in names:
        solution = shared / suite / f"{name}.sol"
        problem = solution.with_suffix(".txt" if suite == "solomon" else ".vrp")
        warning = run("check", problem, solution, status=(0, 1)).stderr
        fitting = re.search(r"fits (--round \w+)", warning)
        warning = run("check", problem, solution, *(fitting[1].split() if fitting else [])).stderr
        assert not warning or "that is the same, multiplied by" in warning


@pytest.mark.parametrize("name", MULTI_TRIP.split())
def test_a_published_multi_trip_solution_has_its_cost(run, shared, name):
    problem, solution = (shared / f"rules/multi-trip/{name}.{suffix}" for suffix in ("vrp", "sol"))
    tenths = int(re.search(r"Cost:? (\d+)", solution.read_text())[1])
    assert float(re.search(r"Cost ([\d.]+)", run("check", problem, solution).stdout)[1]) == tenths / 10
