"""What the Python package costs, as ratios within one run. It needs the installed wheel, and cargo."""

import re
import subprocess
import tempfile
import timeit
from functools import partial

import giveway as gw


def as_listed(instance: gw.Instance) -> list[str]:
    return [vehicle.id for vehicle in instance.vehicles]


def four_way(count: int, horizon: int) -> list[gw.Instance]:
    return [gw.generate("four-way", scenario=4, horizon=horizon, seed=seed) for seed in range(count)]


def labels() -> None:
    command = ["cargo", "bench", "--locked", "--bench", "targets", "labels"]
    said = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout
    for count, horizon, rust in re.findall(r"(\d+) instances of (\d+) s take (\S+) s", said):
        instances = four_way(int(count), int(horizon))
        seconds = min(
            timeit.repeat(
                partial(gw.solve_many, instances, progress=False), "import gc; gc.enable()", number=1, repeat=3
            )
        )
        print(
            f"solve_many: {int(count) / seconds:,.0f} optima a second with {len(instances[0].vehicles)} vehicles, "
            f"{float(rust) / seconds:.2f} of the speed of the Rust loop"
        )


def overhead(horizon: int, runs: int = 1000) -> None:
    instances = four_way(runs, horizon)
    with tempfile.TemporaryDirectory() as out:
        study = partial(
            gw.study, [as_listed], instances, out=out, jobs=1, progress=False, report={"standard_figures": False}
        )
        first, *again = timeit.repeat(study, number=1, repeat=4)
        charged = study().runs["seconds"].to_numpy().mean()
    print(
        f"function: {1000 * (first - min(again)) / runs:.1f} ms a run with {len(instances[0].vehicles)} vehicles, "
        f"of which {1000 * charged:.1f} ms count as its time"
    )


if __name__ == "__main__":
    labels()
    overhead(10)
    overhead(100)
