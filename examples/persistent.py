"""The heuristic of heuristic.py as a persistent solver: it starts once, and then takes a request on each line."""

import json
import random
import sys
import time

# Slow imports and the loading of a model belong here, where they are not timed.
from heuristic import ATTEMPTS, solve

READY = json.dumps({"ready": True})


def main() -> None:
    print(READY, flush=True)
    for line in sys.stdin:
        request = json.loads(line)
        deadline = time.monotonic() + 0.9 * request["time_limit"]
        random.seed(request["seed"])
        solve(request["instance"], deadline, request["options"].get("attempts", ATTEMPTS))
        print(READY, flush=True)


if __name__ == "__main__":
    main()
