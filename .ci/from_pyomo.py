"""Drives the command from Pyomo, as a user would. `boxprune` must be on the PATH."""

import math
import os
import re
import subprocess
import tempfile
import time
from pathlib import Path
from unittest import mock

import pyomo.environ as pyo
from pyomo.opt import SolverResults, TerminationCondition


def solve(model: pyo.ConcreteModel, expected: TerminationCondition, **options: float) -> SolverResults:
    """Loads the values only where there is a solution."""
    solver = pyo.SolverFactory("asl:boxprune")
    results = solver.solve(model, options=options, load_solutions=False, symbolic_solver_labels=True)
    assert results.solver.termination_condition == expected, results
    assert "\\x3a" not in results.solver.message, results.solver.message
    if expected == TerminationCondition.optimal:
        model.solutions.load_from(results)
    return results


def proved_bounds(results: SolverResults) -> tuple[float, float]:
    found = re.search(r"proved to be in \[(\S+), (\S+)\]", results.solver.message)
    assert found, results.solver.message
    lower, upper = map(float, found.groups())
    return lower, upper


def the_global_optimum_is_found_from_a_bad_start() -> None:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(["left", "right"], bounds=(-3, 3), initialize=1)
    model.well = pyo.Expression(expr=(model.x["left"] ** 2 - 1) ** 2 + model.x["left"] / 4)
    model.link = pyo.Constraint(expr=pyo.exp(model.x["right"]) == model.well + 2)
    model.range = pyo.Constraint(expr=pyo.inequality(-2, model.x["left"] + model.x["right"], 2))
    model.cost = pyo.Objective(expr=model.well + model.x["right"])
    results = solve(model, TerminationCondition.optimal)
    assert math.isclose(model.x["left"].value, -1.02990, abs_tol=1e-3), model.x["left"].value
    assert "global minimum is proved" in results.solver.message


def integers_are_whole_wherever_they_occur() -> None:
    model = pyo.ConcreteModel()
    model.k = pyo.Var(["both", "constraint", "objective", "linear"], within=pyo.Integers, bounds=(0, 9))
    model.r = pyo.Var(["both", "constraint", "objective", "linear"], bounds=(0, 9))
    model.is_on = pyo.Var(within=pyo.Binary)
    model.limits = pyo.ConstraintList()
    for own in (model.k, model.r):
        model.limits.add(own["both"] ** 2 <= 6.25)
        model.limits.add(own["constraint"] ** 2 <= 12.25)
        model.limits.add(own["linear"] + model.is_on / 4 <= 4.75)
    gains = (
        own["both"] ** 2 + own["constraint"] + own["linear"] - (own["objective"] - 5.25) ** 2
        for own in (model.k, model.r)
    )
    model.gain = pyo.Objective(expr=sum(gains) + model.is_on, sense=pyo.maximize)
    solve(model, TerminationCondition.optimal)
    assert [own.value for own in model.k.values()] == [2, 3, 5, 4] and model.is_on.value == 1
    reals = zip(model.r.values(), [2.5, 3.5, 5.25, 4.5])
    assert all(math.isclose(own.value, value, abs_tol=1e-2) for own, value in reals)


def a_model_with_no_objective_gets_a_solution_or_is_infeasible() -> None:
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.circle = pyo.Constraint(expr=model.x**2 + model.y**2 == 1)
    model.kink = pyo.Constraint(expr=model.y == pyo.Expr_if(model.x >= 0, model.x**2, abs(model.x) + 2))
    solve(model, TerminationCondition.optimal)
    assert math.isclose(model.y.value, (math.sqrt(5) - 1) / 2, abs_tol=1e-12)

    model.beyond = pyo.Constraint(expr=model.x * model.y >= 0.6)
    solve(model, TerminationCondition.infeasible)


def a_time_limit_stops_a_hard_search() -> None:
    model, count = pyo.ConcreteModel(), 30
    model.x = pyo.Var(range(count), bounds=(-500, 500))
    waves = (model.x[i] * pyo.sin(model.x[i - 1] - model.x[i] / 3) for i in range(1, count))
    model.cost = pyo.Objective(expr=sum(waves) + (sum(model.x.values()) - 1) ** 2)
    started = time.monotonic()
    results = solve(model, TerminationCondition.maxIterations, timelimit=2, threads=1, box_limit=1e6)
    assert time.monotonic() - started < 30

    assert "time limit, feasible solution" in results.solver.message, results.solver.message
    model.solutions.load_from(results)
    lower, upper = proved_bounds(results)
    assert lower <= pyo.value(model.cost) <= upper + 1e-6


def a_piecewise_function_is_taken_with_binary_variables() -> None:
    def peak(form: str) -> pyo.ConcreteModel:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0, 3))
        model.y = pyo.Var()
        model.curve = pyo.Piecewise(
            model.y, model.x, pw_pts=[0, 1, 3], f_rule=[0, 4, 2], pw_constr_type="EQ", pw_repn=form
        )
        model.gain = pyo.Objective(expr=model.x * model.y, sense=pyo.maximize)
        return model

    lower, upper = proved_bounds(solve(peak("INC"), TerminationCondition.optimal))
    assert lower <= 6.25 <= upper < lower + 1e-4
    assert "pw_repn" in solve(peak("SOS2"), TerminationCondition.internalSolverError).solver.message


def a_rank_of_a_cluster_gets_its_own_answer() -> None:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-3, 3))
    model.cost = pyo.Objective(expr=(model.x - 1) ** 2)
    with mock.patch.dict(os.environ, OMPI_COMM_WORLD_RANK="1"):
        solve(model, TerminationCondition.optimal)
    assert math.isclose(model.x.value, 1, abs_tol=1e-2)


def the_names_of_an_earlier_model_are_not_used() -> None:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 9))
    model.y = pyo.Var(bounds=(0, 9))
    model.first = pyo.Constraint(expr=model.x**2 == 4)
    model.second = pyo.Constraint(expr=model.y == 7)
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "model.nl"))
        command = ["boxprune", "solve", path, "--csv"]
        model.write(path, io_options={"symbolic_solver_labels": True})
        assert "x_lo" in subprocess.run(command, capture_output=True, text=True, check=True).stdout

        # Nonlinear variables come first, so the two change places.
        model.first.set_value(model.x == 2)
        model.second.set_value(model.y**2 == 49)
        model.write(path)
        stale = subprocess.run(command, capture_output=True, text=True, check=True)
        assert "v0_lo" in stale.stdout and "written without names" in stale.stderr, stale


def main() -> None:
    assert pyo.SolverFactory("asl:boxprune").available()
    for check in (
        the_global_optimum_is_found_from_a_bad_start,
        integers_are_whole_wherever_they_occur,
        a_model_with_no_objective_gets_a_solution_or_is_infeasible,
        a_time_limit_stops_a_hard_search,
        a_piecewise_function_is_taken_with_binary_variables,
        a_rank_of_a_cluster_gets_its_own_answer,
        the_names_of_an_earlier_model_are_not_used,
    ):
        check()
        print(f"ok: {check.__name__}")


if __name__ == "__main__":
    main()
