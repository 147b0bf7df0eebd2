//! `giveway run`.

use std::io::IsTerminal;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};

use super::{interrupt, report, slurm, warn};
use crate::input::{self, InputError};
use crate::shipped;
use crate::solver::Registry;
use crate::study::execute::{Executor, Work};
use crate::study::expand::Expansion;
use crate::study::file::Study;
use crate::study::provenance::{self, Provenance};
use crate::study::slurm::Cluster;
use crate::study::store::{Records, Store};

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Place {
    Local,
    Slurm,
}

#[derive(clap::Args)]
pub struct Arguments {
    /// A study file, or the name of a shipped study (see `giveway solvers`)
    #[arg(default_value = "study.toml")]
    study: PathBuf,
    /// The result folder. Runs that it already has are not done again
    #[arg(long, value_name = "DIR", default_value = "results")]
    out: PathBuf,
    /// Runs at a time; by default, one for each core
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroU16>,
    /// Do this solver's runs again; may be repeated
    #[arg(long, value_name = "SOLVER")]
    rerun: Vec<String>,
    /// Where the runs are done
    #[arg(long, value_enum, default_value = "local")]
    executor: Place,
    /// With Slurm: submit and return. Run the command again later to collect the results
    #[arg(long)]
    detach: bool,
}

pub fn run(arguments: &Arguments, registry: Registry) -> Result<()> {
    if arguments.detach && arguments.executor != Place::Slurm {
        return Err(InputError::new("--detach needs --executor slurm").into());
    }
    let study = Study::read(&locate(&arguments.study, &arguments.out)?)?;
    let expansion = Expansion::new(&study, registry)?;
    let rerun = expansion.called(&arguments.rerun)?;
    let store = Store::at(&arguments.out);
    let _lock = store.lock()?;
    let cluster = Cluster::new(&study.slurm, &store)?;
    if arguments.executor == Place::Local
        && cluster.folder().exists()
        && cluster.active_tasks().is_ok_and(|tasks| tasks > 0)
    {
        return Err(InputError::new(
            "the folder is busy: Slurm tasks are at work on it; wait for them with --executor slurm",
        )
        .in_file(&arguments.out)
        .into());
    }
    let command = command(arguments);
    let plan = expansion.plan(&store, command.clone())?;
    store.write_plan(&plan)?;

    let started = chrono::Utc::now().timestamp_micros();
    let missing = || {
        let mut records = Records::default();
        store.read_records(&mut records)?;
        Ok(expansion.missing(&plan, &records, &rerun, started))
    };
    let here = Provenance::here(arguments.jobs.map_or_else(provenance::cores, |jobs| jobs.get().into()));
    here.warnings().iter().for_each(warn);
    let is_complete = interrupt::catching(|interrupt| match arguments.executor {
        Place::Slurm => slurm::run(&cluster, missing, arguments.detach, interrupt),
        Place::Local => {
            let (work, runs) = (missing()?, plan.runs.iter().filter(|run| run.is_supported).count());
            eprintln!("{}: {runs} runs, {} to do", plan.name, work.orders.len());
            run_here(&work, &store, &here, interrupt).map(|()| true)
        }
    });
    if is_complete.with_context(|| {
        format!("the study stopped. Finished runs are kept; to resume, run `{command}`. Cause")
    })? {
        report::write(std::slice::from_ref(&arguments.out), &arguments.out, &here.warnings())?;
    }
    Ok(())
}

/// A shipped study is written into the result folder, where it can be read and copied.
fn locate(study: &Path, out: &Path) -> Result<PathBuf> {
    let name = study.to_string_lossy();
    match shipped::text("studies", &name) {
        _ if study.exists() && !study.is_dir() => Ok(study.into()),
        Some(_) => shipped::unpack_study(&name, &out.join("shipped")),
        None if name.contains(['/', '.']) => Ok(study.into()),
        None => Err(InputError::new(input::unknown("study", &name, shipped::names("studies"))).into()),
    }
}

/// Without `--rerun` and `--detach`, so that it also resumes.
fn command(arguments: &Arguments) -> String {
    let mut words = vec![
        std::env::args_os().next().unwrap_or_default(),
        "run".into(),
        arguments.study.clone().into(),
        "--out".into(),
        arguments.out.clone().into(),
    ];
    words.extend(arguments.jobs.into_iter().flat_map(|jobs| ["--jobs".into(), jobs.to_string().into()]));
    words.extend(
        ["--executor".into(), "slurm".into()].into_iter().filter(|_| arguments.executor == Place::Slurm),
    );
    words[0] = Path::new(&words[0]).file_name().unwrap_or_default().into();
    let words: Vec<_> = words.iter().map(|word| word.to_string_lossy()).collect();
    shlex::try_join(words.iter().map(AsRef::as_ref)).unwrap_or_default()
}

fn run_here(work: &Work, store: &Store, here: &Provenance, interrupt: &AtomicBool) -> Result<()> {
    const LOGGED_STEPS: u64 = 10;
    let total = work.orders.len() as u64;
    let bar = ProgressBar::new(total)
        .with_style(ProgressStyle::with_template("{wide_bar} {pos}/{len} runs, {elapsed}")?);
    let (done, is_logged) = (std::sync::atomic::AtomicU64::new(0), !std::io::stderr().is_terminal());
    let executor = Executor { store, journal: store.journal(here.clone()), jobs: here.jobs, interrupt };
    bar.tick();
    let warnings = executor.run(work, || {
        bar.inc(1);
        let done = done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1;
        if is_logged && done * LOGGED_STEPS / total > (done - 1) * LOGGED_STEPS / total {
            eprintln!("{done}/{total} runs, {} s", bar.elapsed().as_secs());
        }
    });
    bar.finish_and_clear();
    warnings?.into_iter().for_each(warn);
    Ok(())
}
