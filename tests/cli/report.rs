use crate::support::{BEST, POOR, Sandbox, number, print, row};

#[test]
fn hostile_names_stay_text_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox.study(
        "",
        &["exact"],
        &[("<b>&_%$", &print(BEST, "")), ("=1+1", &print(POOR, ""))],
    );
    sandbox.write(
        "study.toml",
        sandbox
            .read("study.toml")
            .replace("report.standard_figures = false", "name = '</title><b>'"),
    );
    sandbox.run("run study.toml --out out").ok();
    for file in [
        "report.html",
        "figures/gap-sequencing.svg",
        "figures/profile-sequencing.svg",
        "tables/summary.md",
    ] {
        let text = sandbox.read(&format!("out/{file}"));
        assert!(
            text.contains("&lt;b&gt;&amp;") && !text.contains("<b>"),
            "{file}"
        );
    }
    for file in [
        "runs.csv",
        "summary.csv",
        "tables/pairs.csv",
        "figures/gap-sequencing.csv",
    ] {
        let text = sandbox.read(&format!("out/{file}"));
        assert!(
            text.matches("=1+1").count() > 0
                && text.matches("=1+1").count() == text.matches("'=1+1").count(),
            "{file}"
        );
    }
    assert!(
        sandbox
            .read("out/tables/summary.tex")
            .contains(r"${<}$b${>}$\&\_\%${\mathdollar}$")
    );
    assert!(!sandbox.read("out/report.html").contains("://"));
}

#[test]
fn statistics_match_values_worked_by_hand_and_failures_are_not_dropped() {
    let sandbox = Sandbox::new();
    let flaky = format!("[ $GIVEWAY_SEED = 0 ] || exit 3\n{}", print(BEST, ""));
    sandbox.study(
        "repeats = 2\nreport.shift = 2",
        &["fcfs", "exact"],
        &[("flaky", &flaky)],
    );
    sandbox.run("run study.toml --out out").ok().says(&["†"]);
    let runs = sandbox.rows("out/runs.csv");
    let summary = sandbox.rows("out/summary.csv");
    let (fcfs, flaky) = (row(&summary, "fcfs"), row(&summary, "flaky"));
    assert!(
        (number(fcfs, "mean_gap") - 4.0 / 14.0).abs() < 1e-9
            && (number(fcfs, "primal_integral") - 10.0 * 4.0 / 18.0).abs() < 0.01
    );
    // Delays are 0, 2, 5 and 11 s first come, first served, and 0, 2, 7 and 1 s at the optimum.
    assert!((number(row(&summary, "exact"), "delay_reduction") - (1.0 - 10.0 / 18.0)).abs() < 1e-9);
    assert_eq!(
        ["runs", "solved", "failed", "gap_runs"].map(|column| number(flaky, column)),
        [2.0, 1.0, 1.0, 1.0]
    );
    let quick = number(row(&runs, "flaky"), "seconds");
    assert!((number(flaky, "sgm_seconds") - (((quick + 2.0) * 12.0).sqrt() - 2.0)).abs() < 1e-6);
    assert_eq!(flaky["common_instances"], "0");
    let ranking: Vec<String> = sandbox
        .rows("out/tables/ranking.csv")
        .iter()
        .map(|row| row["Solver"].clone())
        .collect();
    assert_eq!(ranking, ["exact", "fcfs", "flaky"]);
}

#[test]
fn a_study_chooses_its_axes_and_report_redraws_without_solving() {
    let sandbox = Sandbox::new();
    let study = r#"
format = 1
solvers = ["fcfs", { solver = "rolling:inner=exact", window = [2, 4, 8] }]
report.standard_figures = false
instances = [{ family = "four-way", horizon = 20, headway = [0.5, 1], clearance = [1, 2], seeds = 2 }]
tables = [{ name = "pivot", rows = "headway", values = "mean_delay" }]
figures = [
    { name = "line", x = "window", y = "mean_delay", series = "headway" },
    { name = "heat", kind = "heatmap", x = "headway", y = "window", value = "delay_reduction" },
    { name = "typo", x = "windw", y = "gap" },
]"#;
    sandbox.write("study.toml", study);
    sandbox
        .run("run study.toml --out out")
        .ok()
        .says(&["figure `typo`", "did you mean `window`"]);
    assert_eq!(
        ["figures/line", "figures/heat", "tables/pivot"]
            .map(|name| sandbox.rows(&format!("out/{name}.csv")).len()),
        [2 + 6, 6, 2]
    );
    let is_same =
        |file: &str| sandbox.read(&format!("again/{file}")) == sandbox.read(&format!("out/{file}"));
    sandbox.run("report out --out again").ok();
    assert!(is_same("report.html") && is_same("paper.tex"));
    std::fs::remove_dir_all(sandbox.path("out/instances")).unwrap();
    sandbox.run("report out --out again").ok();
    assert!(
        ["runs.csv", "summary.csv", "figures/line.svg"]
            .into_iter()
            .all(is_same)
    );

    sandbox.write(
        "study.toml",
        format!("{study}\nreport.labels = {{ fcfs = 'Queue' }}"),
    );
    sandbox.run("report out").ok();
    assert!(sandbox.read("out/figures/line.svg").contains("Queue"));
    assert!(
        sandbox
            .read("out/figures/line.txt")
            .starts_with("Mean delay against window. On 8 instances")
    );
    assert!(
        sandbox
            .read("out/figures/line.tex")
            .contains("{figures/line.pdf}")
    );
    assert!(is_same("runs.csv") && is_same("figures/line.csv"));
}

#[test]
fn a_paper_that_is_not_giveways_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.study("", &["fcfs"], &[]);
    sandbox.run("run study.toml --out out").ok();
    let edited = sandbox
        .read("out/paper.tex")
        .split_once('\n')
        .unwrap()
        .1
        .to_owned();
    sandbox.write("out/paper.tex", &edited);
    sandbox
        .run("report out")
        .ok()
        .says(&["paper.tex is not giveway's own"]);
    assert_eq!(sandbox.read("out/paper.tex"), edited);
}

#[test]
fn folders_merge_with_a_warning_where_limits_or_hardware_differ() {
    let sandbox = Sandbox::new();
    sandbox.study("", &["fcfs"], &[]);
    sandbox.run("run study.toml --out a").ok();
    sandbox.study("", &["fcfs", "exact"], &[]);
    sandbox.run("run study.toml --out b").ok();
    assert!(
        !sandbox
            .run("report a b --out ab")
            .ok()
            .err
            .contains("differ")
    );
    assert_eq!(
        sandbox
            .rows("ab/runs.csv")
            .iter()
            .map(|row| row["gap_reference"].as_str())
            .collect::<Vec<_>>(),
        ["optimum"; 3]
    );

    sandbox.study("time_limit = 1", &["fcfs"], &[]);
    sandbox.run("run study.toml --out c").ok();
    let journal = std::fs::read_dir(sandbox.path("c/records"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    std::fs::write(
        &journal,
        std::fs::read_to_string(&journal)
            .unwrap()
            .replace("\"cpu\":\"", "\"cpu\":\"another "),
    )
    .unwrap();
    sandbox.run("report a c --out ac").ok().says(&[
        "differ in limits",
        "differ in hardware",
        "fcfs [c]",
    ]);
    sandbox.run("report nowhere").fails(2, &["plan.json"]);
}

#[test]
fn a_merge_keeps_each_timing_once_and_joins_settings_that_mean_the_same() {
    let sandbox = Sandbox::new();
    sandbox.study("", &["rolling:inner=exact"], &[]);
    sandbox.run("run study.toml --out a").ok();
    sandbox.study("", &["Rolling:window=20.0,inner=exact"], &[]);
    sandbox.run("run study.toml --out b").ok();
    sandbox.run("report a b a --out ab").ok();
    let rows = sandbox.rows("ab/runs.csv");
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| &row["solver"])),
        ["rolling:inner=exact"; 2]
    );
    assert_eq!(sandbox.rows("ab/summary.csv").len(), 1);
}
