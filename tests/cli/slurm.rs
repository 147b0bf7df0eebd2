//! Run by `make test-slurm`, on a one-node cluster with MaxArraySize = 3.

use crate::support::{BEST, Output, Sandbox, assert_ends, print, signal};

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
    let sandbox = Sandbox::new();
    let script = format!(
        "[ -e job ] || {{ echo $SLURM_ARRAY_JOB_ID > job; sleep 1000; }}\n{}",
        print(BEST, "")
    );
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
