use std::path::Path;

use crate::support::{Output, Sandbox, row, signal};

const INSTANCES: &str = "[[instances]]\nfamily = 'two-stream'\nper_stream = 2";

fn study(sandbox: &Sandbox, solvers: &str, external: &str) {
    let head = format!(
        "format = 1\ntime_limit = 2.5\nsolvers = {solvers}\nreport.standard_figures = false"
    );
    sandbox.write(
        "study.toml",
        format!("{head}\n{INSTANCES}\n[external.mine]\n{external}"),
    );
}

#[test]
fn options_are_swept_labelled_and_passed_and_placeholders_are_filled() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "mine.sh",
        "grep -q sequencing \"$1\" && shift && echo \"$* $GIVEWAY_OPTIONS\" >> calls.log\n\
         echo '{\"status\": \"no-solution\"}'",
    );
    let external = "command = ['sh', 'mine.sh', '{instance}', 's={seed}', '{time_limit}', \
        '{beam_width}{rule}', '${seed}', '{{other}}']\n\
        options = { beam_width = 8, rule = '{seed} a', greedy = false }";
    let solvers = "[{ solver = 'mine', beam_width = [1, 2.5] }, { solver = 'mine:greedy=true', label = 'Greedy' }]";
    study(&sandbox, solvers, external);
    sandbox.run("run study.toml --out out").ok();
    let calls = sandbox.read("calls.log");
    for (width, greedy) in [("1", false), ("2.5", false), ("8", true)] {
        let options = format!(r#"{{"beam_width":{width},"rule":"{{seed}} a","greedy":{greedy}}}"#);
        let call = format!("s=0 2.5 {width}{{seed}} a ${{seed}} {{{{other}}}} {options}");
        assert!(
            calls.lines().any(|line| line == call),
            "{call} is not in {calls}"
        );
    }
    assert_eq!(
        row(&sandbox.rows("out/runs.csv"), "Greedy")["beam_width"],
        "8.0"
    );

    sandbox
        .run("run study.toml --out out")
        .ok()
        .says(&[", 0 to do"]);
    study(
        &sandbox,
        solvers,
        &external.replace("beam_width = 8", "beam_width = 9"),
    );
    sandbox
        .run("run study.toml --out out")
        .ok()
        .says(&[", 1 to do"]);
}

#[test]
fn the_instance_file_of_a_killed_run_is_removed() {
    let sandbox = Sandbox::new();
    let script = "echo $0 > path; sleep 1000";
    let external = format!("command = ['sh', '-c', '{script}', '{{instance}}']");
    study(&sandbox, "['mine']", &external);
    let running = sandbox.start("run study.toml");
    let file = sandbox.pid("path");
    assert!(Path::new(&file).is_file());
    signal("INT", running.id());
    Output::from(running.wait_with_output().unwrap()).fails(130, &["to resume"]);
    assert!(!Path::new(&file).exists());
}

#[test]
fn mistakes_in_options_are_named() {
    let sandbox = Sandbox::new();
    for (solver, rest, words) in [
        (
            "mine:widht=2",
            "options = { width = 1 }",
            "did you mean `width`",
        ),
        (
            "mine:width=wide",
            "options = { width = 1 }",
            "is not a number",
        ),
        ("mine", "options = { width = [1, 2] }", "give one default"),
        ("mine", "options = { time-limit = 1 }", "this name is taken"),
        ("mine", "options = { rule = 'a,b' }", "no comma"),
        ("mine", "persistent = true", "remove {seed}"),
    ] {
        study(
            &sandbox,
            &format!("['{solver}']"),
            &format!("command = ['echo', '{{seed}}']\n{rest}"),
        );
        sandbox
            .run("run study.toml --out out")
            .fails(2, &["study.toml", words]);
    }
}

#[test]
fn a_study_and_a_solver_can_each_name_their_folder() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "lab/bin/mine.sh",
        "touch was-here; echo '{\"status\": \"no-solution\"}'",
    );
    sandbox.run("generate two-stream -o lab/one.json").ok();
    let study = "format = 1\nfolder = '../lab'\nsolvers = ['mine']\nreport.standard_figures = false\n\
        [[instances]]\nfiles = 'one.json'\n[external.mine]\ncommand = ['sh', 'mine.sh']\nfolder = 'bin'";
    sandbox.write("studies/study.toml", study);
    sandbox.run("run studies/study.toml").ok();
    assert!(sandbox.path("lab/bin/was-here").exists());
    sandbox.write("studies/study.toml", study.replace("'bin'", "'none'"));
    sandbox
        .run("run studies/study.toml")
        .fails(2, &["external.mine.folder", "there is no folder"]);
}
