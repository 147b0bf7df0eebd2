//! `giveway run --executor slurm`: submit what is missing, and wait for it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use anyhow::{Result, bail};

use super::say;
use crate::study::execute::Work;
use crate::study::slurm::Cluster;
use crate::worker::Aborted;

/// Submissions that may pass without storing a single run.
const MOST_FRUITLESS: usize = 2;
/// A busy controller can fail to answer now and then.
const MOST_UNANSWERED: usize = 5;
const LONGEST_PAUSE: Duration = Duration::from_secs(30);

/// True if the study is complete, and false if it was left running.
pub fn run(
    cluster: &Cluster,
    missing: impl Fn() -> Result<Work>,
    detach: bool,
    interrupt: &AtomicBool,
) -> Result<bool> {
    let (mut before, mut fruitless) = (usize::MAX, 0);
    loop {
        let active = cluster.active_tasks()?;
        if active > 0 && detach {
            say(format!(
                "{active} tasks are still queued or running. Run the same command later to collect the results."
            ));
            return Ok(false);
        }
        wait(cluster, active, interrupt)?;
        let work = missing()?;
        fruitless += usize::from(work.orders.len() >= before);
        before = work.orders.len();
        if before == 0 {
            return Ok(true);
        }
        if fruitless >= MOST_FRUITLESS {
            bail!(
                "Slurm's tasks ended without doing {before} runs; their logs are in {}",
                cluster.folder().display()
            );
        }
        eprintln!("submitted {before} runs as job {}", cluster.submit(&work)?.join(", "));
        if detach {
            say("Submitted. Run the same command later to collect the results.");
            return Ok(false);
        }
    }
}

fn wait(cluster: &Cluster, mut active: usize, interrupt: &AtomicBool) -> Result<()> {
    const NAP: Duration = Duration::from_millis(100);
    let (mut pause, mut unanswered) = (Duration::from_millis(500), 0);
    while active > 0 {
        for _ in 0..pause.div_duration_f64(NAP) as usize {
            if interrupt.load(Ordering::Relaxed) {
                cluster.cancel()?;
                return Err(Aborted::Interrupted.into());
            }
            std::thread::sleep(NAP);
        }
        pause = pause.mul_f64(1.05).min(LONGEST_PAUSE);
        match cluster.active_tasks() {
            Ok(now) => {
                if now != active {
                    eprintln!("{now} tasks left");
                }
                (active, unanswered) = (now, 0);
            }
            Err(error) if unanswered >= MOST_UNANSWERED => return Err(error),
            Err(_) => unanswered += 1,
        }
    }
    Ok(())
}
