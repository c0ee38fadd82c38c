"""The reach of `exact` at 12 and 15 containers, on all cores and on generated cases.

Targets: the least makespan twice as fast as the peer, and wherever the peer proves it; each
objective's optimum at H = 15 in 60 s; the front at H = 12 ten times as fast as release 6df4c39; the
front at H = 15 in ten minutes and 4 GB at resolution 0.01, and in an hour at the default.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean
from typing import Any, NamedTuple

import cranefront as cf
from benchmarks.measuring import in_fresh_process, show

PRESETS = ("paper", "terminal")
PARTS = ("makespan", "optima", "front12", "coarse15", "front15")
# The same call in an earlier release. Its first line leaves compiling out of the second's time.
_IN_RELEASE = """
import json, sys, cranefront as cf
cf.exact_front("paper-7", method="search")
front = cf.exact_front(sys.argv[1], method="search", time_limit=float(sys.argv[2]))
print(json.dumps({"status": front.status, "seconds": front.run["seconds"]}))
"""


class Run(NamedTuple):
    seconds: float
    is_proven: bool
    makespan: float = 0.0
    points: int = 1


def ours(cases: list[cf.Case], options: dict[str, Any]) -> list[Run]:
    """Loading and compiling are left out. Finding the starting front is counted."""
    cf.exact_front("paper-6", time_limit=4)
    runs = []
    for case in cases:
        began = time.perf_counter()
        front = cf.exact_front(case, **options)
        seconds, is_proven = time.perf_counter() - began, front.status == "complete"
        runs.append(Run(seconds, is_proven, front.points[0].makespan, len(front)))
        print(case.name, options, runs[-1], file=sys.stderr, flush=True)
    return runs


def theirs(command: list[str], case: cf.Case, limit: float, checkout: Path | None = None) -> Run:
    """A program that takes a case file and a time limit, and prints its status and seconds."""
    with tempfile.TemporaryDirectory() as folder:
        cf.write_case(case, path := Path(folder, "case.json"))
        environment = os.environ | {"PYTHONPATH": str(checkout or "")}
        printed = subprocess.check_output(
            [*command, str(path), str(limit)], cwd=folder, env=environment
        )
    result = json.loads(printed)
    run = Run(result["seconds"], result["status"] == "complete", result.get("makespan", 0.0))
    print(case.name, "peer", run, file=sys.stderr, flush=True)
    return run


def summary(runs: list[Run]) -> list[str]:
    proven, seconds = sum(run.is_proven for run in runs), [run.seconds for run in runs]
    over = "" if proven == len(runs) else "over "
    times = (f"{over}{value:.1f}" for value in (geometric_mean(seconds), max(seconds)))
    return [f"{proven} of {len(runs)}", *times]


def rows_of(part: str, options: argparse.Namespace) -> Iterator[list[object]]:
    work: list[tuple[int, dict[str, Any]]] = {
        "makespan": [(size, {"objectives": "makespan"}) for size in (12, 15)],
        "optima": [(15, {"objectives": name}) for name in ("empty_travel", "energy")],
        "front12": [(12, {})],
        "coarse15": [(15, {"resolution": 0.01})],
        "front15": [(15, {})],
    }[part]  # type: ignore[assignment]
    for size, settings in work:
        for preset in options.presets:
            cases = [cf.generate_case(size, preset=preset, seed=seed) for seed in options.seeds]
            runs, memory = in_fresh_process(ours, cases, settings)
            what = " ".join(map(str, settings.values())) or "front"
            rivals = _rivals(part, cases, runs, options)
            yield [what, f"{preset}-{size}", *summary(runs), f"{memory:,.0f}", *rivals]


def _rivals(
    part: str, cases: list[cf.Case], runs: list[Run], options: argparse.Namespace
) -> list[str]:
    if part == "makespan" and options.peer:
        command = [options.peer_python, str(options.peer.resolve())]
        others = [theirs(command, case, options.peer_limit) for case in cases]
        for run, other in zip(runs, others, strict=True):
            # The peer rounds each time up to 0.1 ms.
            if other.is_proven and not -1e-9 <= other.makespan - run.makespan < 0.01:
                raise SystemExit(f"the optima differ: {run} against the peer's {other}")
    elif part == "front12" and options.release:
        command, checkout = [sys.executable, "-c", _IN_RELEASE], options.release.resolve()
        others = [
            theirs(command, case, options.release_factor * run.seconds, checkout)
            for case, run in zip(cases, runs, strict=True)
        ]
    else:
        return [""] * 3
    ratio = geometric_mean(b.seconds / a.seconds for a, b in zip(runs, others, strict=True))
    over = "" if all(other.is_proven for other in others) else "over "
    return [*summary(others)[:2], f"{over}{ratio:.1f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=PARTS, help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--seeds", type=int, nargs="+", default=range(101, 106))
    parser.add_argument("--presets", nargs="+", default=PRESETS)
    parser.add_argument("--peer", type=Path, help="a script: PEER CASE.json SECONDS prints JSON")
    parser.add_argument("--peer-python", default=sys.executable, help="one that has its solver")
    parser.add_argument("--peer-limit", type=float, default=120, help="seconds for one case")
    parser.add_argument("--release", type=Path, help="a checkout of an earlier release")
    parser.add_argument(
        "--release-factor", type=float, default=100, help="it is stopped at this × our time"
    )
    options = parser.parse_args()
    header = ["Work", "Cases", "Proven", "Geometric mean (s)", "Slowest (s)", "Peak memory (MB)"]
    header += ["Peer: proven", "Peer: geometric mean (s)", "Times as fast"]
    for part in options.parts:
        show(part, header, list(rows_of(part, options)))


if __name__ == "__main__":
    main()
