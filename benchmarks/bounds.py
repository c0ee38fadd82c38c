"""`gap` with its defaults at the paper's sizes.

Targets for the reference front's median `gap_at_most`: 5% on terminal-30, 8% on terminal-120 and
25% on paper-30. At H = 120, about two minutes and under 2 GB.
"""

import sys
import tempfile
import time
from statistics import median

import cranefront as cf
from benchmarks.measuring import in_fresh_process, show
from yardkit.display import percent_range

CASES = ("terminal-30", "terminal-120", "paper-30", "paper-120")


def bracket(name: str) -> list[object]:
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        gap = cf.find_gap(name, output=folder)
    at_least = median(point.gap_at_least for point in gap.points)
    at_most = median(point.gap_at_most for point in gap.points)
    room = median(point.gap_at_most for point in gap.reference_points)
    return [
        name,
        percent_range(at_least, at_most),
        f"{room:.1%}",
        f"{time.perf_counter() - began:.0f}",
    ]


def main() -> None:
    results = [in_fresh_process(bracket, name) for name in sys.argv[1:] or CASES]
    header = [
        "Case",
        "EMOABC's gap",
        "Reference's own `gap_at_most`",
        "Time (s)",
        "Peak memory (MB)",
    ]
    show("Medians over the points", header, [[*row, f"{memory:.0f}"] for row, memory in results])


if __name__ == "__main__":
    main()
