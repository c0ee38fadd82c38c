"""This checkout against another, on cases without the terminal's rules. Target: within 10%.

Usage: python -m benchmarks.against_checkout OTHER_CHECKOUT [ROUNDS]

The two take turns, each in fresh processes. The least CPU time of each workload counts.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path


def workloads() -> dict[str, Callable[[], object]]:
    """By the public API alone, which every release has."""
    import numpy as np

    import cranefront as cf

    large = cf.read_case("paper-120")
    orders = np.random.default_rng(1).random((20_000, 120)).argsort(axis=1)
    operations = cf.decode_order(large, orders[0]).operations
    return {
        "20,000 decodes, paper-120": lambda: cf.evaluate_orders(large, orders),
        "100 checks, paper-120": lambda: [cf.check_schedule(large, operations) for _ in range(100)],
        "EMOABC, paper-120": lambda: cf.heuristic_front(large, workers=1),
        "improve, 10⁶ moves, paper-30": lambda: cf.heuristic_front(
            "paper-30", algorithm="improve", iterations=10**6, workers=1
        ),
        "MILP, paper-5": lambda: cf.exact_front("paper-5", method="milp", workers=1),
        "search, paper-8": lambda: cf.exact_front("paper-8", method="search", workers=1),
    }


def cpu_seconds(work: Callable[[], object]) -> float:
    work()  # compiles and loads
    began = time.process_time()
    work()
    return time.process_time() - began


def measured_in(checkout: Path) -> dict[str, float]:
    command = [sys.executable, __file__, "--measure"]
    environment = os.environ | {"PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1"}
    return json.loads(subprocess.check_output(command, env=environment))


def main(other: str, rounds: str = "3") -> None:
    from benchmarks.measuring import show

    checkouts = Path(other).resolve(), Path(__file__).resolve().parents[1]
    if not (checkouts[0] / "cranefront").is_dir():
        sys.exit(f"{other} is no checkout of Cranefront")
    runs = [[measured_in(checkout) for checkout in checkouts] for _ in range(int(rounds))]
    rows = []
    for name in runs[0][0]:
        theirs, ours = (min(run[side][name] for run in runs) for side in (0, 1))
        rows.append([name, f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs - 1:+.0%}"])
    show("CPU seconds on one core", ["Workload", "The other", "This", "Change"], rows)


if __name__ == "__main__":
    if sys.argv[1:] == ["--measure"]:
        print(json.dumps({name: cpu_seconds(work) for name, work in workloads().items()}))
    elif len(sys.argv) in (2, 3):
        main(*sys.argv[1:])
    else:
        sys.exit(__doc__)
