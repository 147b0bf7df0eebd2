//! `giveway verify-solver`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;

use super::runner::{EXTERNAL, Externals, Runner, parse_time_limit};
use super::say;
use crate::conformance::{case, fault, shrink};
use crate::output;
use crate::problem::{Instance, Problem};
use crate::solver::{Limits, Registry, Status};

/// Brute force is instant up to here.
const MOST_VEHICLES: usize = 8;

#[derive(clap::Args)]
pub struct Arguments {
    /// The solver, with its options
    #[arg(required_unless_present = "external")]
    spec: Option<String>,
    /// Instances of each problem
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u64).range(1..))]
    cases: u64,
    /// Test only this problem
    #[arg(long, value_parser = ["sequencing", "cpcmkp"])]
    problem: Option<String>,
    /// Seconds for each instance
    #[arg(long, value_name = "S", default_value = "2", value_parser = parse_time_limit)]
    time_limit: Duration,
    /// Where to save the smallest failing instance
    #[arg(short, long, value_name = "FILE", default_value = "failing-instance.json")]
    output: PathBuf,
    #[command(flatten)]
    externals: Externals,
}

pub fn run(arguments: &Arguments, registry: Registry) -> Result<ExitCode> {
    let runner = Runner::new(arguments.spec.as_deref().unwrap_or(EXTERNAL), &arguments.externals, registry)?;
    let examine = |instance: &Instance| -> Result<(Status, Option<String>)> {
        let finished = runner.solve(instance, Limits::within(arguments.time_limit))?;
        let killed = finished.outcome.cause.clone().filter(|_| finished.was_killed);
        Ok((finished.outcome.status, fault(instance, &finished.outcome).or(killed)))
    };
    let is_asked = |problem: &Problem| {
        runner.solver.takes(*problem)
            && arguments.problem.as_ref().is_none_or(|name| *name == problem.to_string())
    };
    let mut answered = 0;
    for problem in [Problem::Sequencing, Problem::Cpcmkp].into_iter().filter(is_asked) {
        let mut statuses = Vec::new();
        for instance in (0..arguments.cases).map(|number| case(problem, number, MOST_VEHICLES)) {
            let (status, Some(first_fault)) =
                examine(&instance).inspect(|&(status, _)| statuses.push(status))?
            else {
                continue;
            };
            let smallest = shrink(instance, |smaller| {
                examine(smaller).map(|(own, fault)| fault.is_some() && own == status)
            })?;
            output::write(&arguments.output, smallest.to_json())?;
            say(format!("FAILED on a {problem} instance: {}", examine(&smallest)?.1.unwrap_or(first_fault)));
            say(format!(
                "The smallest failing instance has {} vehicles, and is saved as {}",
                smallest.vehicle_count(),
                arguments.output.display()
            ));
            return Ok(ExitCode::FAILURE);
        }
        let count = |test: fn(Status) -> bool| statuses.iter().filter(|&&status| test(status)).count();
        let declined = count(|status| status == Status::Unsupported);
        answered += statuses.len() - declined;
        say(format!(
            "{problem}: {} passed ({} proved), {declined} declined",
            statuses.len() - declined,
            count(Status::is_proved)
        ));
    }
    if answered == 0 {
        say("FAILED: the solver took no instance");
    }
    Ok(if answered == 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
