//! `giveway solvers`.

use super::say;
use crate::settings::Setting;
use crate::solver::Registry;
use crate::{shipped, sim};

pub fn run(registry: &Registry) {
    let options = |options: &[Setting]| {
        options.iter().for_each(|option| say(format!("      {:<16}{option}", option.name)))
    };
    say("Solvers, for `solve --solver` and studies:");
    for entry in registry.entries() {
        let problems: Vec<String> = entry.problems.iter().map(ToString::to_string).collect();
        let traits = [(entry.proves, "; can prove optimality"), (entry.randomised, "; randomised")];
        let traits: String =
            traits.into_iter().filter_map(|(applies, text)| applies.then_some(text)).collect();
        say(format!("  {:<19} {} [{}{traits}]", entry.name, entry.summary, problems.join(", ")));
        options(&entry.options);
    }
    say("\nControllers, for `simulate --controller`:");
    for entry in &sim::CONTROLLERS {
        say(format!("  {:<19} {}", entry.name, entry.summary));
        options(entry.options);
    }
    say("\nAvailable by name:");
    ["studies", "scenarios", "suites"]
        .iter()
        .for_each(|kind| say(format!("  {kind:<19} {}", shipped::names(kind).join(", "))));
}
