use std::path::Path;

use crate::support::{Output, PROGRAM, Sandbox, number, row, source};

#[test]
fn a_rust_plug_in_gets_workers_studies_and_the_conformance_suite() {
    let (sandbox, example) = (Sandbox::new(), Path::new(PROGRAM).with_file_name("examples").join("plugin"));
    let run = |line| Output::from(sandbox.command(&example, line).output().unwrap()).ok();
    sandbox.study("", &["greedy", "rolling:inner=greedy", "exact"], &[]);
    run("run study.toml --out out");
    assert_eq!(row(&sandbox.rows("out/runs.csv"), "greedy")["objective"], "14.0");
    assert!(sandbox.json("out/plan.json")["solvers"][1]["version"].as_str().unwrap().contains("program "));
    run("verify-solver greedy --cases 30").says(&["30 passed"]);
}

#[test]
fn init_writes_a_study_that_runs_and_overwrites_nothing() {
    let sandbox = Sandbox::new();
    sandbox.run("init").ok();
    sandbox.write(
        "study.toml",
        sandbox.read("study.toml").replace("seeds = 3", "seeds = 1\nhorizon = 20").replace("\"mcts\", ", ""),
    );
    sandbox.run("run").ok();
    let summary = sandbox.rows("results/summary.csv");
    assert!(
        row(&summary, "mine")["solved"] == "4"
            && number(row(&summary, "mine"), "mean_gap") < number(row(&summary, "fcfs"), "mean_gap")
    );
    sandbox.run("init").fails(2, &["exists"]);
    sandbox.run("solve wu-table2.json --study study.toml --solver mine").ok().says(&["feasible"]);
    sandbox.run("solve session.json --external 'python3 heuristic.py'").fails(2, &["does not take cpcmkp"]);
    sandbox
        .run("verify-solver --external 'python3 heuristic.py' --cases 15 --time-limit 30")
        .ok()
        .says(&["sequencing: 15 passed", "15 declined"]);
}

#[test]
fn verify_solver_saves_the_smallest_failing_instance() {
    let sandbox = Sandbox::new();
    let heuristic = std::fs::read_to_string(source("examples/heuristic.py")).unwrap();
    sandbox.write("careless.py", heuristic.replace("entry + gap)", "entry + gap / 2)"));
    sandbox
        .run("verify-solver --external 'python3 careless.py' --time-limit 30")
        .fails(1, &["separation", "failing-instance.json"]);
    assert_eq!(sandbox.json("failing-instance.json")["vehicles"].as_array().unwrap().len(), 2);
}

#[test]
fn an_external_solver_gets_its_limit_its_seed_and_no_shell() {
    let sandbox = Sandbox::new();
    sandbox.write("echo.sh", "echo \"$GIVEWAY_TIME_LIMIT $GIVEWAY_SEED $1\" > seen.txt; cat > given.json");
    let answer = sandbox
        .run("solve wu-table2.json --external \"sh echo.sh '$(id);*'\" --time-limit 2.5 --seed 9 --json")
        .json();
    assert_eq!(
        (answer["status"].as_str(), sandbox.read("seen.txt").as_str()),
        (Some("no-solution"), "2.5 9 $(id);*\n")
    );
    assert_eq!(sandbox.json("given.json")["vehicles"], sandbox.json("wu-table2.json")["vehicles"]);
}

#[test]
#[ignore = "needs OR-Tools; run `make test-cpsat`"]
fn the_cpsat_example_proves_what_brute_force_finds() {
    let line = format!(
        "verify-solver --external \"python3 '{}'\" --cases 20 --time-limit 60",
        source("examples/cpsat.py").display()
    );
    Sandbox::new()
        .run(&line)
        .ok()
        .says(&["sequencing: 20 passed (20 proved)", "cpcmkp: 20 passed (20 proved)"]);
}
