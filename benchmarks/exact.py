"""Time and memory of the exact methods against H, on generated cases of both presets.

Targets: the tuned MILP 10 times the plain one's speed at H = 4–5, and complete at H = 6 in ten
minutes; the search 10 times plain enumeration's at H = 8.
"""

import argparse
import sys
import time
from itertools import product
from statistics import geometric_mean
from typing import NamedTuple

import cranefront as cf
from benchmarks.measuring import in_fresh_process, show

PRESETS = ("paper", "terminal")
# For each method, its sizes with their number of seeds.
SIZES = {
    "plain MILP": {4: 3, 5: 3},
    "tuned MILP": {4: 3, 5: 3, 6: 3, 7: 1},
    "enumeration": {8: 1},
    "search": {4: 3, 6: 3, 8: 3, 10: 3},
}


class Run(NamedTuple):
    seconds: float
    complete: bool


def solve(method: str, case: cf.Case, limit: float) -> Run:
    began = time.perf_counter()
    if method == "enumeration":
        from benchmarks.enumeration import enumerate_front

        enumerate_front(case)
        return Run(time.perf_counter() - began, True)
    front = cf.exact_front(
        case,
        method="search" if method == "search" else "milp",
        plain=method == "plain MILP",
        workers=1,
        time_limit=limit,
    )
    return Run(time.perf_counter() - began, front.status == "complete")


def solve_all(method: str, size: int, limit: float) -> dict[tuple[str, int], Run]:
    """Loading and compiling are left out. Finding the starting front is counted."""
    solve(method, cf.generate_case(2), 60)
    if method in ("tuned MILP", "search"):
        cf.heuristic_front("paper-3", algorithm="improve", iterations=1)
    runs = {}
    for preset, seed in product(PRESETS, range(1, SIZES[method][size] + 1)):
        runs[preset, seed] = solve(method, cf.generate_case(size, preset=preset, seed=seed), limit)
        print(method, size, preset, seed, runs[preset, seed], file=sys.stderr, flush=True)
    return runs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=600, help="seconds for one case")
    parser.add_argument(
        "--plain-limit", type=float, default=30, help="the same, for the plain MILP"
    )
    options = parser.parse_args()
    results, rows = {}, []
    for method, sizes in SIZES.items():
        for size in sizes:
            limit = options.plain_limit if method == "plain MILP" else options.limit
            runs, memory = in_fresh_process(solve_all, method, size, limit)
            results[method, size] = runs
            seconds, done = (
                [run.seconds for run in runs.values()],
                sum(r.complete for r in runs.values()),
            )
            over = "" if done == len(runs) else "over "
            times = [f"{over}{value:.2f}" for value in (geometric_mean(seconds), max(seconds))]
            rows.append([method, size, f"{done} of {len(runs)}", *times, f"{memory:.0f}"])
    header = ["Method", "H", "Complete", "Geometric mean (s)", "Slowest (s)", "Peak memory (MB)"]
    show("Three-objective fronts, one worker", header, rows)

    for slow, fast, shared in (
        ("plain MILP", "tuned MILP", (4, 5)),
        ("enumeration", "search", (8,)),
    ):
        pairs = [
            (run, results[fast, h][key]) for h in shared for key, run in results[slow, h].items()
        ]
        ratio = geometric_mean(before.seconds / after.seconds for before, after in pairs)
        over = "" if all(before.complete for before, _ in pairs) else "over "
        print(f"\n{fast} against {slow} at H = {shared}: {over}{ratio:.1f} times as fast")


if __name__ == "__main__":
    main()
