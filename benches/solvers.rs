//! Microbenchmarks of the native solvers, the checker and the reader: `make microbench`.

use std::hint::black_box;
use std::time::Duration;

use criterion::{Criterion, criterion_group, criterion_main};
use giveway::generate::generate;
use giveway::problem::{Instance, check};
use giveway::solver::{Limits, Registry, solve};

fn benchmarks(criterion: &mut Criterion) {
    let (registry, limits) = (Registry::default(), Limits::within(Duration::from_secs(60)));
    let cases = [
        (
            "four-way",
            ("scenario", "4"),
            &[
                "fcfs",
                "exact",
                "beam:width=16",
                "rolling:inner=exact",
                "mcts:iterations=100",
            ][..],
        ),
        ("turning", ("rate", "900"), &["exact"]),
        ("streams", ("per-stream", "20"), &["wu-dp", "exact"]),
        ("crossing", ("exits", "flexible"), &["fcfs", "mis", "exact"]),
    ];
    for (family, parameter, specs) in cases {
        let instance = generate(family, &[parameter], 1).unwrap();
        for spec in specs {
            let solver = registry.configure(spec).unwrap();
            criterion.bench_function(&format!("{family}/{spec}"), |bencher| {
                bencher.iter(|| solve(&solver, black_box(&instance), limits))
            });
        }
    }

    let hour = generate("four-way", &[("scenario", "4"), ("horizon", "3600")], 1).unwrap();
    let text = hour.to_json();
    let solution = solve(&registry.configure("fcfs").unwrap(), &hour, limits)
        .solution
        .unwrap();
    criterion.bench_function("hour/read", |bencher| {
        bencher.iter(|| Instance::from_json(black_box(&text)))
    });
    criterion.bench_function("hour/check", |bencher| {
        bencher.iter(|| check(&hour, black_box(&solution)))
    });
}

criterion_group! {
    name = all;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .sample_size(30);
    targets = benchmarks
}
criterion_main!(all);
