//! giveway's whole command line, with a heuristic of your own in it.

use giveway::problem::Sequencing;
use giveway::solver::{Context, Entry, Timeline};

/// Always lets the lane leader go that can enter first.
fn greedy(instance: &Sequencing, _: &Context) -> Vec<usize> {
    let mut queues: Vec<&[usize]> = instance.lanes().iter().map(|lane| &lane.vehicles[..]).collect();
    let (mut timeline, mut order) = (Timeline::new(instance), Vec::new());
    while let Some(queue) =
        queues.iter_mut().filter(|q| !q.is_empty()).min_by_key(|q| timeline.earliest(q[0]))
    {
        timeline.admit(queue[0]);
        order.push(queue[0]);
        *queue = &queue[1..];
    }
    order
}

fn main() -> std::process::ExitCode {
    giveway::cli::main([Entry::from_order("greedy", greedy).summary("Earliest entry first")])
}
