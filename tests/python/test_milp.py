import importlib

import giveway as gw
import pytest


@pytest.fixture
def example(root, monkeypatch):
    monkeypatch.syspath_prepend(root / "examples")
    return importlib.import_module("milp")


@pytest.mark.parametrize("formulation", ["paper", "tight"])
def test_each_installed_backend_conforms(example, formulation):
    assert "scip" in example.INSTALLED
    for backend in example.INSTALLED:
        solver = gw.Spec(example.milp, backend=backend, formulation=formulation)
        assert gw.verify(solver, cases=40, time_limit=20) is None
        assert gw.verify(solver, cases=15, time_limit=20, large=True) is None


def test_scip_proves_the_optimum_of_both_problems(example, wu, session):
    for instance in (wu, session, gw.generate("four-way", horizon=10), gw.generate("crossing")):
        outcome = gw.solve(instance, example.milp, backend="scip")
        assert (outcome.status, outcome.objective) == ("optimal", gw.solve(instance).objective)


def test_a_false_bound_is_dropped_and_an_exception_comes_through(example, wu):
    def boast(path, seconds):
        return gw.MilpResult(example.scip(path, seconds).values, bound=15)

    answer = gw.solve_exported(wu, boast, 10)
    assert (gw.check(wu, answer["solution"]), answer["bound"]) == (14, None)
    with pytest.raises(ZeroDivisionError):
        gw.solve_exported(wu, lambda path, seconds: 1 / 0, 10)
