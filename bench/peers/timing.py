"""Times a peer as bench/solve.mjs times fieldsweep, and prints one line of JSON."""

import json
import resource
import sys
import time

BUDGET_SECONDS = 5
MAX_RUNS = 30


def report(solve, package):
    """`solve` takes the name of a workload and returns its answers. Imports and warm-ups come before this."""
    from importlib.metadata import version

    times = []
    while sum(times) < BUDGET_SECONDS and len(times) < MAX_RUNS:
        started = time.perf_counter()
        answers = solve(sys.argv[1])
        times.append(time.perf_counter() - started)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    result = {"seconds": min(times), "bytes": peak, "answers": [float(each) for each in answers]}
    print(json.dumps({**result, "version": version(package)}))
