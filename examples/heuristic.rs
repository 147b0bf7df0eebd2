//! A sequencing heuristic, as a program of its own that any `giveway` can run.

use giveway::problem::Sequencing;
use giveway::solver::{Context, Entry, Timeline, serve};

/// Always lets the lane leader go that can enter first. Returns the passing order.
fn greedy(instance: &Sequencing, _context: &Context) -> Vec<usize> {
    let lanes = instance.lanes().iter();
    let mut queues: Vec<&[usize]> = lanes.map(|lane| &lane.vehicles[..]).collect();
    let mut timeline = Timeline::new(instance);
    let mut order = Vec::new();
    loop {
        let waiting = queues.iter_mut().filter(|queue| !queue.is_empty());
        let Some(queue) = waiting.min_by_key(|queue| timeline.earliest(queue[0])) else {
            return order;
        };
        timeline.admit(queue[0]);
        order.push(queue[0]);
        *queue = &queue[1..];
    }
}

fn main() -> std::process::ExitCode {
    serve(Entry::from_order("greedy", greedy))
}
