"""What a better solver is worth in closed loop."""

import statistics
from collections.abc import Iterator
from pathlib import Path

from page import table
from runs import Runs, percent

CVAS = {
    "cvas": "`wu-dp`",
    "cvas:solver=exact": "`exact`",
    "cvas:solver=exact,objective=total-delay": "`exact` on total delay",
}


def tables(results: Path) -> dict[str, str]:
    road, protocols = Runs.read(results / "on-the-road"), Runs.read(results / "closed-loop")
    wu, uicp = protocols.where(family="wu"), protocols.where(family="uicp")
    cvas = [
        [f"{rate:,.0f}", *(wu.where(rate=rate, solver=label).with_interval("mean_delay") for label in CVAS)]
        for rate in wu.levels("rate")
    ]
    sessions = [
        [
            lanes,
            *(
                uicp.where(lane_use=lanes, load=1, solver=label).with_interval("mean_delay")
                for label in uicp.names("solver")
            ),
        ]
        for lanes in uicp.names("lane_use")
    ]
    return {
        "loop-road": on_the_road(road),
        "loop-cvas": table(["Vehicles an hour a lane", *CVAS.values()], cvas),
        "loop-uicp": table(["Lanes, at load 1", "`mis`", "`exact`"], sessions),
    }


def ranks(values: list[float]) -> list[float]:
    return [sum(other < value for other in values) + values.count(value) / 2 for value in values]


def on_the_road(runs: Runs) -> str:
    cases = [(family, rate) for family in ("through", "turning") for rate in runs.where(family=family).levels("rate")]
    solvers = runs.where(family="through").names("solver")

    def column(family: str, rate: float) -> Iterator[str]:
        gaps = [runs.where(family=family, rate=rate, solver=solver).mean("gap") for solver in solvers]
        driven = [runs.where(family=f"{family}-sumo", rate=rate, solver_solver=solver) for solver in solvers]
        yield from (f"{percent(gap)}, {own.text('mean_delay')} s" for gap, own in zip(gaps, driven, strict=True))
        yield f"{statistics.correlation(ranks(gaps), ranks([own.mean('mean_delay') for own in driven])):.2f}"

    labels = [*(f"`{solver}`" for solver in solvers), "Rank correlation"]
    headings = ["Solver", *(f"{family.capitalize()}, {rate:,.0f} veh/h" for family, rate in cases)]
    return table(headings, zip(labels, *(column(*case) for case in cases), strict=True))
