//! One result folder's job arrays: submitting, counting and cancelling them.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result, bail};

use crate::files::digest;
use crate::files::output;
use crate::study::execute::{Order, Work};
use crate::study::file::SlurmSettings;
use crate::study::store::Store;
use crate::worker::own_program;

/// The hidden subcommand that an array task runs.
pub const SUBCOMMAND: &str = "__task";
const DEFAULT_RUNS_PER_TASK: usize = 20;
/// Slurm's default, for when its configuration cannot be read.
const DEFAULT_MAX_ARRAY_SIZE: usize = 1001;
/// Seconds that a run may take beyond its limit, with loading and storing.
const RUN_ALLOWANCE: f64 = 10.0;
/// For the supervisor, beside the run's own limit.
const SUPERVISOR_MEBIBYTES: u64 = 512;

pub struct Cluster<'a> {
    settings: &'a SlurmSettings,
    /// Absolute, since tasks start elsewhere.
    store: Store,
    /// The name of this folder's jobs.
    name: String,
}

impl<'a> Cluster<'a> {
    pub fn new(settings: &'a SlurmSettings, store: &Store) -> Result<Self> {
        let folder = store.folder().canonicalize()?;
        let name = format!(
            "giveway-{:.10}",
            digest::digest(folder.as_os_str().as_encoded_bytes())
        );
        Ok(Self {
            settings,
            store: Store::at(&folder),
            name,
        })
    }

    pub fn folder(&self) -> PathBuf {
        self.store.folder().join("slurm")
    }

    /// How many of this folder's tasks are queued or running.
    pub fn active_tasks(&self) -> Result<usize> {
        let name = format!("--name={}", self.name);
        let tasks = call(
            "squeue",
            &["--noheader", "--array", "--all", "--format=%i", &name],
        )?;
        Ok(tasks.lines().count())
    }

    pub fn is_busy(&self) -> bool {
        self.folder().exists() && self.active_tasks().is_ok_and(|tasks| tasks > 0)
    }

    pub fn cancel(&self) -> Result<()> {
        call("scancel", &[&format!("--name={}", self.name)]).map(drop)
    }

    /// Returns the job id of each array.
    pub fn submit(&self, work: &Work) -> Result<Vec<String>> {
        let configuration = call("scontrol", &["show", "config"])?;
        let configured = |key: &str| {
            configuration.lines().find_map(|line| {
                Some(
                    line.strip_prefix(key)?
                        .trim_start()
                        .strip_prefix('=')?
                        .trim(),
                )
            })
        };
        let array_size = configured("MaxArraySize")
            .and_then(|size| size.parse().ok())
            .unwrap_or(DEFAULT_MAX_ARRAY_SIZE);
        if array_size == 0 {
            bail!("this cluster has job arrays turned off (MaxArraySize = 0)");
        }
        // Where memory is not scheduled, nodes often declare none, and a request for some would be
        // refused.
        let schedules_memory = configured("SelectTypeParameters")
            .is_some_and(|value| value.to_uppercase().contains("MEMORY"));

        let batches: Vec<&[Order]> = work
            .orders
            .chunks(
                self.settings
                    .runs_per_task
                    .map_or(DEFAULT_RUNS_PER_TASK, usize::from),
            )
            .collect();
        let submission = self
            .folder()
            .join(chrono::Utc::now().format("%Y%m%dT%H%M%S%.6f").to_string());
        for (index, orders) in batches.iter().enumerate() {
            let batch = Work {
                orders: orders.to_vec(),
                solvers: work.solvers.clone(),
                externals: work.externals.clone(),
            };
            output::write(
                &submission.join(format!("{index}.json")),
                serde_json::to_vec(&(&self.store, batch))?,
            )?;
        }
        let program = self.copy_program()?;
        let program = shlex::try_quote(
            program
                .to_str()
                .context("the folder's path is not valid UTF-8")?,
        )?;
        // The script opens the log itself, since Slurm would expand any % in the folder's path.
        let script = submission.join("task.sh");
        output::write(
            &script,
            format!(
                "#!/bin/sh\nexec {program} {SUBCOMMAND} \"$(($1 + SLURM_ARRAY_TASK_ID)).json\" >\"$SLURM_JOB_ID.log\" 2>&1\n"
            ),
        )?;

        let submit = |(number, array): (usize, &[&[Order]])| {
            let mut arguments = self.options(array, schedules_memory);
            arguments.extend([
                format!("--chdir={}", submission.display()),
                script.display().to_string(),
                (number * array_size).to_string(),
            ]);
            let reply = call(
                "sbatch",
                &arguments.iter().map(String::as_str).collect::<Vec<_>>(),
            )?;
            Ok(reply
                .trim()
                .split(';')
                .next()
                .unwrap_or_default()
                .to_owned())
        };
        batches.chunks(array_size).enumerate().map(submit).collect()
    }

    fn options(&self, array: &[&[Order]], schedules_memory: bool) -> Vec<String> {
        let seconds = |orders: &&[Order]| {
            orders
                .iter()
                .map(|order| order.limits.time.as_secs_f64() + RUN_ALLOWANCE)
                .sum::<f64>()
        };
        let minutes = (array.iter().map(seconds).fold(0.0, f64::max) / 60.0).ceil() + 1.0;
        let memory = array
            .iter()
            .flat_map(|orders| orders.iter())
            .map(|order| order.limits.memory >> 20)
            .max()
            .unwrap_or(0);
        let throttle = self
            .settings
            .max_parallel
            .map(|most| format!("%{most}"))
            .unwrap_or_default();
        let mut options: Vec<String> = [
            "--parsable",
            "--ntasks=1",
            "--cpus-per-task=1",
            "--output=/dev/null",
        ]
        .map(String::from)
        .into();
        options.extend([
            format!("--array=0-{}{throttle}", array.len() - 1),
            format!("--time={minutes}"),
        ]);
        options
            .extend(schedules_memory.then(|| format!("--mem={}M", memory + SUPERVISOR_MEBIBYTES)));
        options.extend(
            self.settings
                .partition
                .iter()
                .map(|partition| format!("--partition={partition}")),
        );
        options.extend(
            self.settings
                .account
                .iter()
                .map(|account| format!("--account={account}")),
        );
        options.extend(self.settings.options.iter().cloned());
        // Last, since the name is how this folder's jobs are found again.
        options.push(format!("--job-name={}", self.name));
        options
    }

    /// Nodes need the program in the shared folder, and a later rebuild must not change queued
    /// tasks.
    fn copy_program(&self) -> Result<PathBuf> {
        let original = own_program()?;
        let copy = self
            .folder()
            .join(format!("giveway-{:.12}", digest::file_digest(&original)?));
        if !copy.exists() {
            output::write_durably(&copy, fs::read(original)?)?;
        }
        fs::set_permissions(&copy, fs::Permissions::from_mode(0o755))?;
        Ok(copy)
    }
}

fn call(program: &str, arguments: &[&str]) -> Result<String> {
    let output = Command::new(program)
        .args(arguments)
        .output()
        .with_context(|| format!("cannot run `{program}`; is Slurm installed here?"))?;
    if !output.status.success() {
        bail!(
            "`{program}` failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
