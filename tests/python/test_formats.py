"""The schemas against an independent validator, and other people's files."""

import json
import re

import jsonschema
import pytest
import tomllib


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
    for path in (shared / "dialects").iterdir():
        if path.suffix != ".sol" and "solution" not in path.name:
            plan = run("solve", path, "--iterations", 20000, "--threads", 1, "--ignore", "breaks", "-o", "-")
            costs[path.name] = json.loads(plan.stdout)["cost"]
    stated = json.loads((shared / "dialects/vroom-matrix.solution.json").read_text())["summary"]["cost"]
    assert costs["vroom-matrix.json"] == stated
    assert "breaks" in run("solve", shared / "dialects/vroom-coordinates.json", status=(2,)).stderr


def test_every_solution_file_has_its_published_cost(run, shared):
    solutions = list(shared.glob("*/*.sol"))
    assert solutions
    for solution in solutions:
        (problem,) = (path for path in solution.parent.glob(f"{solution.stem}.*") if path != solution)
        warning = run("check", problem, solution, status=(0, 1)).stderr
        fitting = re.search(r"fits (--round \w+)", warning)
        warning = run("check", problem, solution, *(fitting[1].split() if fitting else [])).stderr
        assert not warning or "that is the same, multiplied by" in warning
