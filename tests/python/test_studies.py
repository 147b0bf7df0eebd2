import shutil
import subprocess
import time
from pathlib import Path

import giveway as gw
import polars as pl
import pytest


def by_release(instance):
    return sorted(instance.vehicles, key=lambda v: v.release)


def test_runs_are_the_rows_of_runs_csv(wu, session):
    results = gw.study(solvers=["fcfs", "exact", by_release], instances=[wu, session], time_limit=1, out="results")
    assert results.runs.columns == pl.read_csv("results/runs.csv").columns
    mine = results.runs.filter(solver="by_release")
    assert mine.select("status", "gap").rows() == [("feasible", pytest.approx(4 / 14)), ("unsupported", None)]
    assert results.summary.filter(solver="by_release", problem="sequencing")["mean_gap"][0] == pytest.approx(4 / 14)
    assert results.is_complete and "by_release" in repr(results)
    assert "<table>" in results._repr_html_() and "<img" in results._repr_html_()
    assert {f"{name}.svg" for name in results.figures} == {path.name for path in Path("results").rglob("*.svg")}


def test_options_are_swept_and_functions_named_inside_others(wu):
    def skip(instance, count=0):
        return None if count else by_release(instance)

    wu.write("mine/wu.json")
    solvers = [gw.Spec(skip, count=range(2)), gw.Spec("rolling", inner=skip, label="<mine>"), "online:inner=skip"]
    results = gw.study(
        solvers,
        [
            "mine/*.json",
            {"family": "four-way", "horizon": 5, "seeds": 2},
            {"files": [gw.generate("streams")], "name": "own"},
        ],
        simulations=[{"scenario": "wu", "duration": 30, "controllers": [gw.Spec("reservation", solver=skip)]}],
    )
    statuses = dict(results.runs.filter(family="mine").select("solver", "status").rows())
    assert list(statuses) == ["skip:count=0", "skip:count=1", "<mine>", "online:inner=skip"]
    assert list(statuses.values())[:3] == ["feasible", "no-solution", "feasible"]
    assert results.runs["family"].unique(maintain_order=True).to_list() == ["mine", "four-way", "own", "wu"]
    assert results.runs.filter(family="wu")["status"].to_list() == ["completed"]
    assert "<mine>" not in results._repr_html_()


def test_an_exception_costs_one_run_and_its_traceback_is_in_the_report(script):
    said = script("""
        def helper(seed):
            return 1 / (seed - 2)
        def mine(instance):
            helper(instance.meta["seed"])
            return range(len(instance.vehicles))
        runs = gw.study([mine], {"family": "four-way", "horizon": 5, "seeds": 3}, jobs=1).runs
        print(runs["status"].to_list(), runs["cause"][1])
    """)
    assert said.startswith("['feasible', 'crashed', 'feasible'] ZeroDivisionError: division by zero\n")
    report = Path("results/report.html").read_text()
    assert "in helper" in report and "(seed - 2)" in report and "_serve" not in report


STUDY = """
import dataclasses, numpy, lab
NAMES = {"north", "east", "south", "west"}
WEIGHTS = numpy.arange(3)
@dataclasses.dataclass
class Rule:
    step: int = 1
    def order(self, count):
        return range(0, count, self.step)
def helper(count):
    return Rule().order(count + len(NAMES) * 0 + WEIGHTS[0])
def make(offset):
    def mine(instance, factor=1):
        import late
        return helper(factor * lab.count(instance) + offset)
    return mine
unrelated = 1
gw.study(["fcfs", gw.Function(make(0), depends="weights.txt")], gw.generate("four-way", horizon=5),
         report={"standard_figures": False})
"""
FILES = {
    "lab.py": "import deep\ndef count(instance): return deep.size(instance.vehicles)",
    "deep.py": "size = len",
    "late.py": "",
    "weights.txt": "1",
}


def test_a_function_is_run_again_only_when_something_that_it_reaches_changes(script):
    def reused(text):
        said = script(text)
        assert "fcfs: 1 of 1 results reused" in said
        return "mine: 1 of 1 results reused" in said

    for name, text in FILES.items():
        Path(name).write_text(text)
    script(STUDY)
    assert reused("# Moved down.\n\n" + STUDY.replace("unrelated = 1", "unrelated = 2"))
    edits = {
        "* 0 +": "* 0 -",
        "arange(3)": "arange(4)",
        '"west"': '"up"',
        "range(0, count": "range(count * 0, count",
        "make(0)": "make(False)",
        "factor=1": "factor=True",
    }
    for old, new in edits.items():
        assert not reused(STUDY.replace(old, new)), old
    assert reused(STUDY)
    for name, text in FILES.items():
        Path(name).write_text(text + "\n1")
        assert not reused(STUDY), name
    assert len(list(Path("results/from-python/functions").iterdir())) == 1


def test_a_result_folder_can_move_and_the_command_line_resumes_it(wu, capfd):
    gw.study([by_release], wu)
    shutil.move("results", "moved [1]")
    gw.study([by_release], wu, out="moved [1]")
    assert "by_release: 1 of 1 results reused" in capfd.readouterr().err
    command = ["giveway", "run", "moved [1]/from-python/study.toml", "--out", "moved [1]", "--rerun", "by_release"]
    assert "1 to do" in subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert gw.read_results("moved [1]").runs["objective"].to_list() == [18]


def test_a_stored_folder_opens_without_being_changed(root):
    shutil.copytree(root / "tests/fixtures/results-format-1", "old")
    before = sorted(Path("old").rglob("*"))
    results = gw.read_results("old")
    assert results.runs.height > 0 and results.figures and sorted(Path("old").rglob("*")) == before
    assert results.write_report("new").exists()


@pytest.mark.slurm
def test_a_function_runs_on_slurm(wu):
    def placed(instance):
        import os

        assert os.environ["SLURM_JOB_ID"]
        return by_release(instance)

    def study(**how):
        keys = {"memory_limit": "500MB", "slurm": {"partition": "test", "runs_per_task": 2}}
        return gw.study(["cbc", placed], wu, executor="slurm", **keys, **how)

    assert study().runs["objective"].to_list() == [14, 18]
    deadline, results = time.monotonic() + 100, study(repeats=2, detach=True)
    while not results.is_complete and time.monotonic() < deadline:
        time.sleep(0.5)
        results = study(repeats=2, detach=True)
    assert results.runs["objective"].to_list() == [14, 18, 18]
