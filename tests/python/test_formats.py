"""The schemas against an independent validator, and other people's files."""

import csv
import json
import re

import jsonschema
import pandas as pd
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


def converted(run, *arguments):
    problem = json.loads(run("convert", *arguments, "-o", "-").stdout)
    del problem["name"]
    return problem


@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_workbooks_of_other_writers_read_as_their_csv(run, root, tmp_path, ending):
    folder = root / "examples/problems/exports"
    with pd.ExcelWriter(tmp_path / f"all.{ending}") as book:
        pd.DataFrame([["Monday's orders"]]).to_excel(book, sheet_name="Cover", index=False, header=False)
        for path in sorted(folder.glob("*.csv")):
            is_dutch = ";" in path.read_text(encoding="utf-8")
            frame = pd.read_csv(
                path, **({"sep": ";", "decimal": ",", "dtype": {"Gewicht (kg)": str}} if is_dutch else {})
            )
            if is_dutch:
                frame["Gewicht (kg)"] = frame["Gewicht (kg)"].str.replace(".", "").astype(int)
                frame["Leverdatum"] = pd.to_datetime(frame["Leverdatum"], dayfirst=True)
            frame.to_excel(book, sheet_name=path.stem, index=False, startrow=2, startcol=1)
    assert converted(run, f"all.{ending}") == converted(run, folder)


def test_the_rhine_carriers_files_need_no_editing(run, shared, tmp_path):
    rhine = shared / "rhine"
    run("compare", rhine / "exports", "--split-large", "--iterations", 1500, "--split", "off", "--out", "study")
    kinds = {
        stop["kind"]
        for route in json.loads((tmp_path / "study/none.json").read_text())["routes"]
        for stop in route["stops"]
    }
    assert {"break", "reload"} <= kinds
    (tmp_path / "one").mkdir()
    for name in ("trinat_orders.csv", "fleet.csv"):
        (tmp_path / "one" / name).write_bytes((rhine / "exports" / name).read_bytes())
    assert converted(run, rhine / "trinat.xlsx") == converted(run, "one")

    def terms(request):
        return (
            request["carrier"],
            request["depot"],
            request["load"],
            request["delivery"]["windows"],
            request["delivery"]["service"],
        )

    exported, cleaned = (
        {own["id"]: terms(own) for own in converted(run, rhine / name)["requests"]} for name in ("exports", "cleaned")
    )
    fitting = {name: own for name, own in exported.items() if own[2][0] <= 9500}
    assert len(fitting) == 87 and fitting.items() <= cleaned.items()


VROOM_FAULTS = {
    "many-small-priorities": (40, 309),
    "one-priority-against-many": (1, 6000),
    "shipment-priority": (1, 400),
    "shipment-counts-twice": (1, 400),
    "amount-beside-pickup": (1, 200),
    "max-distance": (6, 2226),
    "setup": (2, 1655),
    "max-tasks": (6, 2686),
    "steps": (3, 2624),
    "mixed-costs": (2, 986),
    "one-id-two-shifts": (2, 1752),
    "planar-locations": (1, 200),
    "options": (1, 200),
    "speed-factors": (1, 200),
    "two-warehouses": (6, 600),
    "one-way-ring": (4, 300),
}


def test_requests_that_the_first_release_got_wrong(run, shared):
    for name, expected in VROOM_FAULTS.items():
        answer = run("solve", shared / f"faults/vroom/{name}.json", "--iterations", 2000, "-o", "-", status=(0, 1))
        plan = json.loads(answer.stdout)
        served = {stop["request"] for route in plan["routes"] for stop in route["stops"] if "request" in stop}
        assert (len(served), int(plan["cost"])) == expected, name
