"""A sequencing heuristic for giveway, in plain Python: try many greedy passing orders.

giveway starts it with the instance on standard input, and checks each solution that it prints.
"""

import json
import os
import random
import sys
import time
from typing import Any

ATTEMPTS = 50

Instance = dict[str, Any]
Entries = dict[str, float]


def greedy(instance: Instance, noise: float) -> Entries:
    """Always lets the lane leader go that can enter first, give or take some noise."""
    index = {movement["id"]: i for i, movement in enumerate(instance["movements"])}
    queues: dict[str, list[dict[str, Any]]] = {}
    for vehicle in reversed(instance["vehicles"]):
        lane = instance["movements"][index[vehicle["movement"]]]["lane"]
        queues.setdefault(lane, []).append(vehicle)
    ready = [0.0] * len(index)

    def earliest(vehicle: dict[str, Any]) -> float:
        return float(max(vehicle["release"], ready[index[vehicle["movement"]]]))

    entries: Entries = {}
    while waiting := [queue for queue in queues.values() if queue]:
        vehicle = min(waiting, key=lambda queue: earliest(queue[-1]) + random.uniform(0, noise)).pop()
        entry = entries[vehicle["id"]] = round(earliest(vehicle), 3)
        for follower, gap in enumerate(instance["separation"][index[vehicle["movement"]]]):
            if gap is not None:
                ready[follower] = max(ready[follower], entry + gap + vehicle.get("extra", 0))
    return entries


def cost(instance: Instance, entries: Entries) -> float:
    """The objective, or infinity if a deadline is missed."""
    vehicles = instance["vehicles"]
    if any(entries[v["id"]] > v.get("deadline", float("inf")) for v in vehicles):
        return float("inf")
    if instance["objective"] == "makespan":
        return max(entries.values())
    delays = [v.get("weight", 1) * (entries[v["id"]] - v["release"]) for v in vehicles]
    return float(max(delays) if instance["objective"] == "max-delay" else sum(delays))


def solve(instance: Instance, deadline: float, attempts: int = ATTEMPTS) -> None:
    """Prints each improvement."""
    if instance["problem"] != "sequencing":
        print(json.dumps({"status": "unsupported"}))
        return
    best = float("inf")
    for attempt in range(attempts):
        entries = greedy(instance, noise=attempt / attempts)
        if (value := cost(instance, entries)) < best:
            best = value
            print(json.dumps({"solution": {"entry": entries}}), flush=True)
        if time.monotonic() > deadline:
            break


def main() -> None:
    deadline = time.monotonic() + 0.9 * float(os.environ["GIVEWAY_TIME_LIMIT"])
    random.seed(int(os.environ["GIVEWAY_SEED"]))
    solve(json.load(sys.stdin), deadline)


if __name__ == "__main__":
    main()
