//! `giveway suite`.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};

use super::runner::parse_time_limit;
use super::say;
use crate::output;
use crate::report::table::{Cell, Table};
use crate::solver::{Limits, Registry, Status, solve};
use crate::suite::{self, Member};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Action {
    /// Show the instances with their values
    List,
    /// Write the instances as files
    Export,
    /// Regenerate each instance, check its hash and solution, and prove its optimum again
    Verify,
}

#[derive(clap::Args)]
pub struct Arguments {
    action: Action,
    /// The suite
    #[arg(default_value = "giveway-1")]
    name: String,
    /// Only these tiers, separated by commas
    #[arg(long, value_delimiter = ',')]
    tiers: Vec<String>,
    /// Where to export; by default, a folder with the suite's name
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Seconds for each proof
    #[arg(long, value_name = "S", default_value = "600", value_parser = parse_time_limit)]
    time_limit: Duration,
}

pub fn run(arguments: &Arguments, registry: &Registry) -> Result<()> {
    let members = suite::select(suite::named(&arguments.name)?, &arguments.tiers)?;
    let mut table = Table::with_headings(["Instance", "Tier", "Vehicles", "Value", "Bound"]);
    let folder = arguments.out.clone().unwrap_or_else(|| arguments.name.clone().into());
    for member in &members {
        let instance = member.instance()?;
        match arguments.action {
            Action::List => {
                let values = [member.value, member.bound].map(Cell::text);
                table.rows.push(
                    [
                        Cell::text(instance.name()),
                        Cell::text(&member.tier),
                        Cell::count(instance.vehicle_count()),
                    ]
                    .into_iter()
                    .chain(values)
                    .collect(),
                );
            }
            Action::Export => {
                output::write(&folder.join(format!("{}.json", instance.name())), instance.to_json())?
            }
            Action::Verify if member.is_optimal() => {
                let outcome =
                    solve(&registry.configure("exact")?, &instance, Limits::within(arguments.time_limit));
                if (outcome.status, outcome.objective) != (Status::Optimal, Some(member.value)) {
                    bail!(
                        "{}: `exact` ended {} at {}, but the suite's optimum is {}",
                        instance.name(),
                        outcome.status,
                        outcome.objective.unwrap_or_default(),
                        member.value
                    );
                }
                eprintln!("proved {}", instance.name());
            }
            Action::Verify => {}
        }
    }
    let proved = members.iter().filter(|member| Member::is_optimal(member)).count();
    say(match arguments.action {
        Action::List => table.to_terminal(),
        Action::Export => format!("wrote {} instances to {}", members.len(), folder.display()),
        Action::Verify => format!(
            "{}: {} hashes and solutions verified, {proved} optima proved again",
            arguments.name,
            members.len()
        ),
    });
    Ok(())
}
