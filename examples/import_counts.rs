//! Imports a turning count, and finds how much delay the best schedule saves.
//!
//! ```sh
//! cargo run --release --example import_counts -- tests/fixtures/counts-two-rows.csv
//! ```

use std::time::Duration;

use giveway::import::import;
use giveway::solver::{Limits, Registry, solve};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = std::env::args().nth(1).ok_or("name a table of counts")?;
    let imported = import("counts", &[("file", &file), ("layout", "eight-lane")], 1)?;
    for line in &imported.summary {
        println!("{line}");
    }

    let registry = Registry::default();
    let limits = Limits::within(Duration::from_secs(10));
    for spec in ["fcfs", "exact"] {
        let outcome = solve(&registry.configure(spec)?, &imported.instances[0], limits);
        let delay = outcome.objective.ok_or("no schedule was found")?;
        println!("{spec}: {delay} s of delay, {}", outcome.status);
    }
    Ok(())
}
