"""The heuristic of heuristic.py as a persistent solver: it starts once, and then takes a request on each line."""

import json
import random
import sys
import time

# Slow imports and the loading of a model belong here, where they are not timed.
from heuristic import cost, greedy

READY = json.dumps({"ready": True})


def main() -> None:
    print(READY, flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        deadline = time.monotonic() + 0.9 * request["time_limit"]
        instance, attempts = request["instance"], request["options"].get("attempts", 50)
        random.seed(request["seed"])
        if instance["problem"] != "sequencing":
            print(json.dumps({"status": "unsupported"}), READY, sep="\n", flush=True)
            continue
        best = float("inf")
        for attempt in range(attempts):
            entries = greedy(instance, noise=attempt / attempts)
            if (value := cost(instance, entries)) < best:
                best = value
                print(json.dumps({"solution": {"entry": entries}}), flush=True)
            if time.monotonic() > deadline:
                break
        print(READY, flush=True)


if __name__ == "__main__":
    main()
