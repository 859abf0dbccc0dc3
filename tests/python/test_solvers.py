"""Exported models and starts in HiGHS and SCIP, and `prove` on the reference cases."""

import csv
import json

import highspy
import pyscipopt
import pytest

# Without a limit the solvers go on to a proof.
NO_LIMIT, BRIEFLY = 1e6, 0.3
# The reference data is named here, since its tables may gain rows for what is not modelled yet.
SMALL_CASES = {
    *("swap", "swap-late-shift", "swap-cannot-meet", "swap-dear-hub", "swap-collections", "relay"),
    *("unix-times", "exact-fit", "forbidden-arcs", "too-much", "prizes", "open-route", "no-requests", "one-place"),
    *("full-loads", "workload-0", "workload-1", "workload-2"),
}
QUICK_TRANSFERS = {f"3R-4K-{hubs}T-{day}S-3" for hubs in (4, 5) for day in (180, 240, 300)}


def small_cases(shared):
    cases = [case for case in table(shared / "cases/expected.csv") if case["case"] in SMALL_CASES]
    assert {case["case"] for case in cases} == SMALL_CASES
    return cases


def highs(model, start, solution, seconds):
    """Returns the start's cost as the solver sees it, the best cost found, and whether that is proved."""
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(model)) != highspy.HighsStatus.kError
    accepted = None
    if start:
        assert solver.readSolution(str(start), 0) == highspy.HighsStatus.kOk
        # With every variable fixed, the model is feasible only if the start is.
        fixed, values = highspy.Highs(), solver.getSolution().col_value
        fixed.setOptionValue("output_flag", False)
        fixed.passModel(solver.getLp())
        fixed.changeColsBounds(len(values), list(range(len(values))), values, values)
        fixed.run()
        assert fixed.getModelStatus() == highspy.HighsModelStatus.kOptimal
        accepted = fixed.getObjectiveValue()
    solver.setOptionValue("time_limit", seconds)
    solver.setOptionValue("mip_rel_gap", 1e-7)
    solver.run()
    solver.writeSolution(str(solution), 0)
    return accepted, solver.getObjectiveValue(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal


def scip(model, start, solution, seconds):
    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(str(model))
    accepted = None
    if start:
        given = solver.readSolFile(str(start))
        assert solver.checkSol(given, original=True)
        accepted = solver.getSolObjVal(given)
        solver.addSol(given)
    solver.setParam("limits/time", seconds)
    solver.optimize()
    solver.writeBestSol(str(solution))
    return accepted, solver.getObjVal(), solver.getStatus() == "optimal"


def table(path):
    with open(path) as file:
        return list(csv.DictReader(file))


@pytest.fixture
def round_trip(run, tmp_path):
    """Exports a plan, has a solver go on from it or start cold, and imports its solution."""

    def go(problem, solver, model, *options, warm=True, form=(), seconds=BRIEFLY):
        run("solve", problem, "--iterations", 20000, "--threads", 1, *options, "-o", "plan.json", status=(0, 1))
        formulation = ["--model", "routes"] if model.startswith("routes") else []
        start = ["--plan", "plan.json", "--start", "start.sol", *form]
        run("export", problem, "--iterations", 5000, *options, *formulation, "-o", model, *start)
        accepted, best, proved = solver(
            tmp_path / model, warm and tmp_path / "start.sol", tmp_path / "found.sol", seconds
        )
        if warm:
            assert accepted == pytest.approx(json.loads((tmp_path / "plan.json").read_text())["cost"], abs=1e-5)
        run("import", problem, model, "found.sol", "-o", "back.json", status=(0, 1))
        assert "is valid" in run("check", problem, "back.json", status=(0, 1)).stdout
        plan = json.loads((tmp_path / "back.json").read_text())
        assert plan["cost"] <= best + 1e-4
        return plan, best, proved

    return go


@pytest.mark.parametrize("solver", [highs, scip])
def test_starts_are_accepted_for_each_kind_of_problem(round_trip, root, solver):
    own = ("--start-format", solver.__name__)
    for name in ("instances/c1-50.vrp", "instances/pairs-3x6.json", "examples/problems/couriers.json"):
        round_trip(root / name, solver, "arcs.lp", "--sharing", "pool", form=own)
        round_trip(root / name, solver, "routes.mps", "--sharing", "pool")
    round_trip(root / "examples/problems/bakeries", solver, "arcs.mps")


@pytest.mark.parametrize(("solver", "models"), [(highs, ["arcs.lp", "routes.mps"]), (scip, ["arcs.mps", "routes.lp"])])
def test_the_small_cases_reach_their_optima(round_trip, shared, solver, models):
    for case in small_cases(shared):
        problem = shared / f"cases/{case['case']}.json"
        for model in models[: 1 if case["sharing"] == "transfer" else 2]:
            # The arc model's bound on these is too weak for a proof in seconds.
            hard = case["case"].startswith("workload") and model.startswith("arcs")
            for warm in [True] if hard else [True, False]:
                plan, best, proved = round_trip(
                    problem,
                    solver,
                    model,
                    "--sharing",
                    case["sharing"],
                    warm=warm,
                    seconds=BRIEFLY if hard else NO_LIMIT,
                )
                assert proved or hard, case
                assert [best, plan["cost"]] == pytest.approx([float(case["cost"])] * 2, abs=1e-3), case


def test_three_request_transfer_problems_reach_the_published_optima(round_trip, shared):
    quick = [row for row in table(shared / "lyu-yu/best.csv") if row["instance"] in QUICK_TRANSFERS]
    for row, solver in zip(quick, [highs, scip] * 3, strict=True):
        problem = shared / f"lyu-yu/{row['instance']}.txt"
        _, best, proved = round_trip(problem, solver, "arcs.lp", warm=False, seconds=NO_LIMIT)
        assert (best, proved) == (pytest.approx(float(row["distance"]), rel=2e-4), True)


def test_prove_settles_every_case_without_transfers(run, shared):
    for case in small_cases(shared):
        if case["sharing"] != "transfer":
            problem = shared / f"cases/{case['case']}.json"
            proof = json.loads(run("prove", problem, "--sharing", case["sharing"], "--json", status=(0, 1)).stdout)
            assert (proof["optimal"], proof["unserved"]) == (True, int(case["unserved"])), case
            assert proof["lower_bound"] == pytest.approx(float(case["cost"]), abs=1e-3), case


@pytest.mark.parametrize("method", ["price", "cut", "benders"])
def test_no_bound_with_transfers_is_above_a_published_optimum(run, shared, method):
    """A bound is never above the plan in hand, so that plan is only a first one."""
    tested = 0
    for row in table(shared / "lyu-yu/best.csv"):
        if row["proven"] == "yes" and row["instance"].startswith(("3R-4K-4T-180", "PDPT-R5-K2")):
            flags = ("--iterations", 0, "--method", method, "--json")
            proof = json.loads(run("prove", shared / f"lyu-yu/{row['instance']}.txt", *flags, status=(0, 1)).stdout)
            optimum = float(row["distance"])
            assert proof["lower_bound"] <= optimum * 1.0001, row
            tested += proof["cost"] > optimum * 1.001
    assert tested > 0
