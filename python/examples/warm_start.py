"""Hands cohaul's plan to HiGHS as a MIP start, and takes back HiGHS's best: warm_start.py PROBLEM [SECONDS]"""

import sys
import tempfile
from pathlib import Path

import highspy

import cohaul


def main(problem: str, seconds: str = "30") -> None:
    plan = cohaul.solve(problem, time_limit=1)
    with tempfile.TemporaryDirectory() as folder:
        model, start, solution = (str(Path(folder, name)) for name in ("model.mps", "start.sol", "solution.sol"))
        cohaul.export(problem, model, plan=plan, start=start)
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("time_limit", float(seconds))
        solver.readModel(model)
        solver.readSolution(start, 0)
        solver.run()
        solver.writeSolution(solution, 0)
        best = cohaul.import_solution(problem, model, solution)
    print(f"cohaul: {plan['cost']:.2f}, HiGHS: {best['cost']:.2f}, bound: {solver.getInfo().mip_dual_bound:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
