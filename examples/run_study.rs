//! Runs a study, which may name the solver `as-listed`, and prints its rows.
//!
//! ```sh
//! cargo run --release --example run_study -- examples/study.toml results
//! ```

use giveway::report::Results;
use giveway::solver::Entry;
use giveway::study::Runner;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // This comes first, because each run starts the program again.
    let runner = Runner::start([Entry::from_order("as-listed", |instance, _| {
        (0..instance.vehicles().len()).collect()
    })])?;

    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [study, out] = &arguments[..] else {
        return Err("name a study file and a result folder".into());
    };
    runner.run(study, out)?;

    let results = Results::read([out])?;
    for row in results.rows() {
        let solver = row.text("solver")?.unwrap_or_default();
        let instance = row.text("instance")?.unwrap_or_default();
        match row.number("gap")? {
            Some(gap) => println!("{solver} on {instance}: a gap of {:.1}%", 100.0 * gap),
            None => println!("{solver} on {instance}: no solution"),
        }
    }
    for warning in results.write_report(out)? {
        eprintln!("warning: {warning}");
    }
    Ok(())
}
