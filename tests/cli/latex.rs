//! Run by `make test-latex`.

use std::fs;

use crate::support::{BEST, Output, POOR, Sandbox, print};

#[test]
#[ignore = "needs pdflatex"]
fn every_table_compiles_and_fits_an_article_whatever_its_labels() {
    let sandbox = Sandbox::new();
    let (best, poor, long) = (print(BEST, ""), print(POOR, ""), "W".repeat(70));
    let labels = [
        "α≤β ≈ 5° ±µ → ∞",
        "Diédié–Ångström “Łódź”",
        "路口 ж 🚗",
        "[a]*\\{}^~|<>#&_%$",
        &long,
    ];
    let mut scripts = Vec::from(labels.map(|label| (label, best.as_str())));
    scripts.extend([("poor", poor.as_str()), ("broken", "exit 1")]);
    let built_in = [
        "fcfs",
        "exact",
        "rolling:inner=(highs:formulation=tight,warm=true)",
    ];
    let table = "[[tables]]\nname = 'wide'\nrows = 'instance'\nvalues = 'seconds'";
    sandbox.study(table, &built_in, &scripts);
    sandbox.run("run study.toml --out out").ok();

    let files = fs::read_dir(sandbox.path("out/tables"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let tables = files.filter(|path| path.extension().is_some_and(|own| own == "tex"));
    let floats = tables.map(|path| {
        format!(
            "\\begin{{table}}\\centering\\input{{{}}}\\end{{table}}\\clearpage\n",
            path.display()
        )
    });
    let body: String = floats.collect();
    assert!(body.contains("wide.tex") && body.contains("summary.tex"));
    let preamble = "\\documentclass{article}\\usepackage{booktabs}\\begin{document}";
    sandbox.write("paper.tex", format!("{preamble}\n{body}\\end{{document}}"));
    let mut pdflatex = sandbox.command(
        "pdflatex",
        "-interaction=nonstopmode -halt-on-error paper.tex",
    );
    Output::from(pdflatex.output().unwrap()).ok();
    let log = String::from_utf8_lossy(&fs::read(sandbox.path("paper.log")).unwrap()).into_owned();
    assert!(
        !log.contains("Overfull \\hbox") && !log.contains("Missing character"),
        "{log}"
    );
}
