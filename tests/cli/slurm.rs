//! Run by `make test-slurm`, on a one-node cluster whose `max_array_tasks` is 3.

use crate::support::{BEST, Output, PROGRAM, Sandbox, assert_ends, print, signal, wait_until};

const RUN: &str = "run study.toml --out 'o u%t' --executor slurm";
const SETTINGS: &str = "memory_limit = '500MB'\nslurm = { partition = 'test', runs_per_task = 2 }";

fn statuses(sandbox: &Sandbox) -> Vec<String> {
    sandbox
        .rows("o u%t/runs.csv")
        .iter()
        .map(|row| row["status"].clone())
        .collect()
}

#[test]
#[ignore = "needs Slurm"]
fn arrays_respect_the_size_limit_and_only_missing_runs_are_resubmitted() {
    let sandbox = Sandbox::new();
    let script = format!("echo $SLURM_ARRAY_JOB_ID >> jobs.txt\n{}", print(BEST, ""));
    sandbox.study(
        &format!("repeats = 8\n{SETTINGS}"),
        &[],
        &[("mine", &script)],
    );
    sandbox.run(RUN).ok().says(&["submitted 8 runs"]);
    assert_eq!(statuses(&sandbox), ["feasible"; 8]);
    assert_eq!(
        sandbox
            .read("jobs.txt")
            .lines()
            .collect::<std::collections::BTreeSet<_>>()
            .len(),
        2
    );
    sandbox.study(
        &format!("repeats = 8\n{SETTINGS}"),
        &["exact"],
        &[("mine", &script)],
    );
    sandbox.run(RUN).ok().says(&["submitted 1 runs"]);
    assert_eq!(sandbox.read("jobs.txt").lines().count(), 8);
}

#[test]
#[ignore = "needs Slurm"]
fn a_detached_study_is_not_submitted_twice_and_a_cancelled_task_is_made_up_for() {
    assert_cancelled_run_is_done_again("-");
}

#[test]
#[ignore = "needs Slurm"]
fn what_a_solver_answers_to_being_cancelled_is_no_result() {
    assert_cancelled_run_is_done_again("'kill $!'");
}

fn assert_cancelled_run_is_done_again(on_signal: &str) {
    let sandbox = Sandbox::new();
    let first_time = format!(
        "trap {on_signal} TERM; sleep 1; sleep 1000 & echo $$ > pid; echo $SLURM_ARRAY_JOB_ID > job; wait"
    );
    let script = format!("[ -e job ] || {{ {first_time}; }}\n{}", print(BEST, ""));
    sandbox.study(
        &format!("time_limit = 500\n{SETTINGS}"),
        &["fcfs"],
        &[("slow", &script)],
    );
    sandbox
        .run(&format!("{RUN} --detach"))
        .ok()
        .says(&["submitted 2 runs"]);
    let job = sandbox.pid("job");
    sandbox
        .run(&format!("{RUN} --detach"))
        .ok()
        .says(&["still queued or running"]);
    sandbox
        .run("run study.toml --out 'o u%t'")
        .fails(2, &["busy"]);
    // Slurm can signal the solver before the task.
    let solver = sandbox.pid("pid");
    signal("TERM", &solver);
    assert_ends(&solver);
    Output::from(sandbox.command("scancel", &job).output().unwrap()).ok();
    sandbox.run(RUN).ok().says(&["submitted 1 runs"]);
    assert_eq!(statuses(&sandbox), ["feasible"; 2]);
}

#[test]
#[ignore = "needs Slurm"]
fn ctrl_c_cancels_the_tasks_and_a_refusal_is_passed_on() {
    let sandbox = Sandbox::new();
    sandbox.study(
        &format!("time_limit = 500\n{SETTINGS}"),
        &[],
        &[("slow", "echo $$ > pid; sleep 1000")],
    );
    let study = sandbox.start(RUN);
    let solver = sandbox.pid("pid");
    signal("INT", study.id());
    Output::from(study.wait_with_output().unwrap()).fails(130, &["to resume"]);
    assert_ends(&solver);
    sandbox.study("slurm.partition = 'nowhere'", &["fcfs"], &[]);
    sandbox.run(RUN).fails(1, &["sbatch", "partition"]);
}

fn run_with(sandbox: &Sandbox, variables: &[(&str, &str)], flags: &str) -> Output {
    let mut command = sandbox.command(PROGRAM, &format!("{RUN} {flags}"));
    command
        .envs(variables.iter().copied())
        .output()
        .unwrap()
        .into()
}

/// A study whose one run goes on until there is a file `go`.
fn waiting_study(sandbox: &Sandbox, slurm: &str) {
    let script = format!(
        "echo $$ >> pid; until [ -e go ]; do sleep 0.1; done\n{}",
        print(BEST, "")
    );
    let settings = format!("time_limit = 500\nmemory_limit = '500MB'\nslurm = {{ {slurm} }}");
    sandbox.study(&settings, &[], &[("slow", &script)]);
}

fn assert_is_submitted_once(sandbox: &Sandbox, variables: &[(&str, &str)]) {
    run_with(sandbox, variables, "--detach")
        .ok()
        .says(&["submitted 1 runs"]);
    sandbox.pid("pid");
    run_with(sandbox, variables, "--detach")
        .ok()
        .says(&["still queued or running"]);
    sandbox.write("go", "");
    run_with(sandbox, variables, "").ok();
    assert_eq!(statuses(sandbox), ["feasible"]);
    assert_eq!(sandbox.read("pid").lines().count(), 1);
}

#[test]
#[ignore = "needs Slurm"]
fn a_users_filters_and_request_for_memory_get_in_nobodys_way() {
    let sandbox = Sandbox::new();
    waiting_study(&sandbox, "options = ['--mem-per-cpu=1G']");
    assert_is_submitted_once(
        &sandbox,
        &[("SQUEUE_PARTITION", "other"), ("SQUEUE_STATES", "all")],
    );
}

/// `--clusters` needs an accounting database, so wrappers give the one cluster the name `far`.
#[test]
#[ignore = "needs Slurm"]
fn jobs_on_another_cluster_are_found() {
    let sandbox = Sandbox::new();
    let wrapper = r#"#!/bin/sh
PATH=${PATH#*:} name=${0##*/} far=
for word; do
    shift
    if [ "$word" = --clusters=far ]; then far=yes; else set -- "$@" "$word"; fi
done
case $name$far in
sbatchyes) echo "$(sbatch "$@");far" ;;
squeueyes) echo "CLUSTER: far"; squeue "$@" ;;
*yes) "$name" "$@" ;;
esac
"#;
    for name in ["sbatch", "squeue", "scontrol"] {
        sandbox.write_program(&format!("bin/{name}"), wrapper);
    }
    waiting_study(&sandbox, "options = ['--clusters=far']");
    let path = format!(
        "{}:{}",
        sandbox.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    assert_is_submitted_once(&sandbox, &[("PATH", &path)]);
}

#[test]
#[ignore = "needs Slurm"]
fn max_parallel_holds_across_arrays() {
    let sandbox = Sandbox::new();
    let script = format!(
        "mkdir busy || exit 1; sleep 1; rmdir busy\n{}",
        print(BEST, "")
    );
    let settings =
        "repeats = 5\nmemory_limit = '500MB'\nslurm = { runs_per_task = 1, max_parallel = 1 }";
    sandbox.study(settings, &[], &[("mine", &script)]);
    sandbox.run(RUN).ok();
    assert_eq!(statuses(&sandbox), ["feasible"; 5]);
}

#[test]
#[ignore = "needs Slurm"]
fn a_requeued_task_keeps_its_log_and_its_finished_runs() {
    let sandbox = Sandbox::new();
    let script = format!(
        "echo run >> calls\n[ $(wc -l < calls) != 2 ] || {{ echo $SLURM_JOB_ID > job; sleep 1000; }}\n{}",
        print(BEST, "")
    );
    sandbox.study(
        &format!("repeats = 2\ntime_limit = 500\n{SETTINGS}"),
        &[],
        &[("mine", &script)],
    );
    sandbox.run(&format!("{RUN} --detach")).ok();
    let job = sandbox.pid("job");
    let shell =
        |line: String| Output::from(sandbox.command("sh", "-c").arg(line).output().unwrap());
    shell(format!(
        "for log in o*/slurm/*/{job}.log; do echo first life >> \"$log\"; done"
    ))
    .ok();
    shell(format!("scontrol requeue {job}")).ok();

    wait_until("the task to start again", || {
        sandbox.read("calls").lines().count() > 2
    });
    sandbox.run(RUN).ok();
    assert_eq!(statuses(&sandbox), ["feasible"; 2]);
    assert_eq!(sandbox.read("calls").lines().count(), 3);
    shell(format!("cat o*/slurm/*/{job}.log"))
        .says(&["first life", "requeued, with 1 of 2 runs left"]);
}
