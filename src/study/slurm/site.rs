//! Slurm's commands, and what a site or a user has set that bears on them.

use std::process::Command;

use anyhow::{Context, Result, bail};

/// Slurm's default, for when its configuration does not say.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;

/// Runs one of Slurm's commands. `cluster` is `None` for the default one.
pub fn call(program: &str, cluster: Option<&str>, arguments: &[&str]) -> Result<String> {
    let mut command = Command::new(program);
    // A user's defaults for these two are filters, which would hide our jobs or show finished ones.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        if text.starts_with("SQUEUE_") || text.starts_with("SCANCEL_") || text == "SBATCH_WAIT" {
            command.env_remove(name);
        }
    }
    command.args(cluster.map(|name| format!("--clusters={name}")));
    let output = command
        .args(arguments)
        .output()
        .with_context(|| format!("cannot run `{program}`; is Slurm installed here?"))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        bail!("`{program}` failed: {}", complaint.trim());
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// The clusters that sbatch is told to choose from, by its options or by the environment.
pub fn clusters(options: &[String]) -> Vec<String> {
    let mut list = variable("SBATCH_CLUSTERS").or_else(|| variable("SLURM_CLUSTERS"));
    let mut words = options.iter();
    while let Some(word) = words.next() {
        match word.split_once('=') {
            Some(("--clusters" | "--cluster", value)) => list = Some(value.into()),
            _ if ["--clusters", "--cluster", "-M"].contains(&word.as_str()) => {
                list = words.next().cloned()
            }
            _ => list = word.strip_prefix("-M").map(String::from).or(list),
        }
    }
    let names = list.iter().flat_map(|list| list.split(','));
    names.map(|name| name.trim().into()).collect()
}

/// Slurm refuses two kinds of request for memory in one job.
pub fn asks_for_memory(options: &[String]) -> bool {
    let is_request = |word: &String| {
        let name = word.split('=').next().unwrap_or_default();
        name == "--mem" || name.starts_with("--mem-per-")
    };
    let variables = [
        "SBATCH_MEM_PER_CPU",
        "SBATCH_MEM_PER_GPU",
        "SBATCH_MEM_PER_NODE",
    ];
    options.iter().any(is_request) || variables.into_iter().any(|name| variable(name).is_some())
}

pub struct Configuration {
    /// The most tasks of one array.
    pub array_size: usize,
    /// Where it is not, nodes often declare none, and a request for some would be refused.
    pub schedules_memory: bool,
}

impl Configuration {
    /// What suits all of these clusters, or else the default one.
    pub fn of(clusters: &[String]) -> Result<Self> {
        // scontrol takes one cluster at a time.
        let named = clusters
            .iter()
            .map(String::as_str)
            .filter(|&name| name != "all");
        let mut asked: Vec<Option<&str>> = named.map(Some).collect();
        if asked.is_empty() {
            asked.push(None);
        }
        let mut all = Self {
            array_size: usize::MAX,
            schedules_memory: true,
        };
        for cluster in asked {
            let own = Self::parse(&call("scontrol", cluster, &["show", "config"])?);
            all.array_size = all.array_size.min(own.array_size);
            all.schedules_memory &= own.schedules_memory;
        }
        if all.array_size == 0 {
            bail!("this cluster has job arrays turned off (MaxArraySize = 0)");
        }
        Ok(all)
    }

    fn parse(listing: &str) -> Self {
        let value = |key: &str| {
            let mut pairs = listing.lines().filter_map(|line| line.split_once('='));
            let (_, value) = pairs.find(|(name, _)| name.trim() == key)?;
            Some(value.trim().to_lowercase())
        };
        let highest_index = value("MaxArraySize").and_then(|size| size.parse().ok());
        let scheduler = value("SchedulerParameters").unwrap_or_default();
        let mut parameters = scheduler.split(',');
        let most_tasks =
            parameters.find_map(|part| part.strip_prefix("max_array_tasks=")?.parse().ok());
        Self {
            array_size: highest_index
                .unwrap_or(DEFAULT_MAX_ARRAY_SIZE)
                .min(most_tasks.unwrap_or(usize::MAX)),
            schedules_memory: value("SelectTypeParameters")
                .is_some_and(|text| text.contains("memory")),
        }
    }
}
