//! A solver that misbehaves costs its own run, and nothing else.

use crate::support::{BEST, POOR, Sandbox, assert_ends, number, print, row, verdict};

#[test]
fn a_hung_solver_is_killed_and_keeps_its_incumbent() {
    let sandbox = Sandbox::new();
    let row = sandbox.run_script(
        "time_limit = 0.5",
        &format!(
            "trap '' TERM INT; echo $$ > pid\n{}sleep 1000",
            print(POOR, ", \"bound\": 9")
        ),
    );
    assert_eq!(
        (verdict(&row), number(&row, "bound")),
        (["feasible", "time", "19.0"], 9.0)
    );
    assert_ends(&sandbox.pid("pid"));
}

#[test]
fn a_solver_that_stops_its_worker_is_killed_too() {
    let sandbox = Sandbox::new();
    assert_eq!(
        verdict(&sandbox.run_script(
            "time_limit = 0.5",
            "echo $$ > pid; kill -STOP $PPID; sleep 1000"
        )),
        ["no-solution", "time", ""]
    );
    assert_ends(&sandbox.pid("pid"));
}

#[test]
fn a_crash_is_recorded_with_its_cause_log_and_incumbent() {
    let sandbox = Sandbox::new();
    let row = sandbox.run_script(
        "",
        &format!(
            "{}echo early words >&2; echo last words >&2; kill -SEGV $$",
            print(POOR, "")
        ),
    );
    assert_eq!(verdict(&row), ["crashed", "", "19.0"]);
    assert!(row["cause"].contains("SIGSEGV") && row["cause"].contains("last words"));
    assert!(sandbox.read("out/report.html").contains("early words"));
    assert_eq!(number(&row, "charged_seconds"), 10.0);
}

#[test]
fn a_memory_hog_is_stopped_even_in_a_grandchild() {
    let hog = "python3 -c 'import time; hoard = b\"x\" * 600_000_000; time.sleep(1000)' &\nwait";
    let row = Sandbox::new().run_script(
        "memory_limit = '200MB'\ntime_limit = 100",
        &format!("{}{hog}", print(POOR, "")),
    );
    assert_eq!(verdict(&row), ["feasible", "memory", "19.0"]);
}

#[test]
fn a_flood_on_either_stream_is_cut_off_and_not_stored() {
    for flood in ["yes $(seq 200)", "yes >&2", "cat /dev/zero"] {
        let sandbox = Sandbox::new();
        assert_eq!(
            verdict(
                &sandbox.run_script("time_limit = 100", &format!("{}{flood}", print(POOR, "")))
            ),
            ["feasible", "output", "19.0"],
            "{flood}"
        );
        assert!(sandbox.read("out/report.html").len() < 200_000);
    }
}

#[test]
fn children_are_ended_even_if_they_detach_and_hold_the_pipe() {
    let sandbox = Sandbox::new();
    let detach = "python3 -c 'import os, time; os.setsid(); print(os.getpid(), file=open(\"pid\", \"w\"), flush=True); time.sleep(1000)' &";
    let row = sandbox.run_script(
        "time_limit = 100",
        &format!(
            "({detach})\nuntil [ -s pid ]; do sleep 0.05; done\n{}",
            print(BEST, "")
        ),
    );
    assert_eq!(verdict(&row), ["feasible", "", "14.0"]);
    assert_ends(&sandbox.pid("pid"));
}

#[test]
fn a_false_solution_never_counts_but_the_best_valid_line_does() {
    let cheat = print(
        &BEST.replace("14", "7"),
        ", \"objective\": 1, \"status\": \"optimal\"",
    );
    let row = Sandbox::new().run_script("", &cheat);
    assert!(verdict(&row) == ["invalid", "", ""] && row["cause"].contains("separation"));
    let row = Sandbox::new().run_script(
        "",
        &format!(
            "echo chatter\n{}{cheat}{}",
            print(BEST, ""),
            print(POOR, "")
        ),
    );
    assert_eq!(verdict(&row), ["feasible", "", "14.0"]);
}

#[test]
fn claims_that_another_run_refutes_are_flagged_and_prove_nothing() {
    let sandbox = Sandbox::new();
    let boaster = print(POOR, ", \"status\": \"optimal\"");
    let bounder = print(POOR, ", \"bound\": 15");
    sandbox.study(
        "",
        &[],
        &[
            ("boaster", &boaster),
            ("bounder", &bounder),
            ("denier", "echo '{\"status\": \"infeasible\"}'"),
            ("honest", &print(BEST, "")),
        ],
    );
    sandbox
        .run("run study.toml --out out")
        .ok()
        .says(&["3 CONTRADICTED CLAIMS", "boaster on wu-table2"]);
    let rows = sandbox.rows("out/runs.csv");
    assert!(rows.iter().all(
        |row| (row["status"] == "invalid") == (row["solver"] != "honest")
            && row["gap_reference"] == "best-known"
    ));
    assert!(
        sandbox
            .read("out/report.html")
            .contains("Contradicted claims")
    );
}

#[test]
fn a_missing_program_fails_only_its_own_runs() {
    let sandbox = Sandbox::new();
    sandbox.study("", &["fcfs"], &[("mine", "")]);
    sandbox.write(
        "study.toml",
        sandbox
            .read("study.toml")
            .replace("\"sh\"", "\"no-such-program\""),
    );
    sandbox
        .run("run study.toml --out out")
        .ok()
        .says(&["no program `no-such-program`"]);
    assert_eq!(
        row(&sandbox.rows("out/runs.csv"), "mine")["status"],
        "crashed"
    );
}
