"""The papers' MILPs through Gurobi, CPLEX or SCIP, whichever is installed: gurobipy, cplex or pyscipopt.

`milp` is a solver for `gw.solve` and `gw.study`. Run as a script, this compares it with HiGHS and `exact`.
Each backend gets one thread and no gap tolerance, as `highs` and `cbc` do.
"""

import importlib.util
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Literal

import giveway as gw


def gurobi(path: Path, seconds: float) -> gw.MilpResult:
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as environment, gurobipy.read(str(path), environment) as model:
        for name, value in {"Threads": 1, "MIPGap": 0, "TimeLimit": seconds}.items():
            model.setParam(name, value)
        model.optimize()
        # No model of giveway is unbounded.
        if model.Status in (gurobipy.GRB.INFEASIBLE, gurobipy.GRB.INF_OR_UNBD):
            return gw.MilpResult(is_infeasible=True)
        values = {column.VarName: column.X for column in model.getVars()} if model.SolCount else None
        if model.IsMIP:
            return gw.MilpResult(values, model.ObjBound)
        return gw.MilpResult(values, model.ObjVal) if model.Status == gurobipy.GRB.OPTIMAL else gw.MilpResult()


def cplex(path: Path, seconds: float) -> gw.MilpResult:
    import cplex

    with cplex.Cplex() as model:
        model.set_log_stream(None)
        model.set_results_stream(None)
        model.read(str(path))
        # So that a model without integers has a bound too.
        model.set_problem_type(model.problem_type.MILP)
        model.parameters.threads.set(1)
        model.parameters.mip.tolerances.mipgap.set(0)
        model.parameters.timelimit.set(seconds)
        model.solve()
        result = model.solution
        if result.get_status() in (result.status.MIP_infeasible, result.status.MIP_infeasible_or_unbounded):
            return gw.MilpResult(is_infeasible=True)
        values = dict(zip(model.variables.get_names(), result.get_values())) if result.is_primal_feasible() else None
        return gw.MilpResult(values, result.MIP.get_best_objective())


def scip(path: Path, seconds: float) -> gw.MilpResult:
    import pyscipopt

    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(str(path))
    model.setParams({"limits/gap": 0, "limits/time": seconds})
    model.optimize()
    if model.getStatus() in ("infeasible", "inforunbd"):
        return gw.MilpResult(is_infeasible=True)
    values = {column.name: model.getVal(column) for column in model.getVars()} if model.getNSols() else None
    return gw.MilpResult(values, model.getDualbound())


BACKENDS: dict[str, Callable[[Path, float], gw.MilpResult]] = {"gurobi": gurobi, "cplex": cplex, "scip": scip}
PACKAGES = {"gurobi": "gurobipy", "cplex": "cplex", "scip": "pyscipopt"}
INSTALLED = [name for name, package in PACKAGES.items() if importlib.util.find_spec(package)]


def milp(
    instance: gw.Instance,
    time_limit: float,
    backend: str = INSTALLED[0] if INSTALLED else "scip",
    formulation: Literal["paper", "tight"] = "paper",
) -> gw.Answer:
    """`backend` and `formulation` are options, so the results say which were used."""
    return gw.solve_exported(instance, BACKENDS[backend], time_limit, formulation)


if __name__ == "__main__":
    if not INSTALLED:
        sys.exit(f"install one of {', '.join(PACKAGES.values())}")
    results = gw.study(
        solvers=["exact", "highs", gw.Spec(milp, backend=INSTALLED)],
        instances=[{"family": "four-way", "scenario": [1, 2], "horizon": 10, "seeds": 3}],
        out=sys.argv[1] if len(sys.argv) > 1 else "results",
    )
    print(results)
