"""Public quay-crane benchmarks, by makespan. The folder holds NAME.json and published.csv.

Targets: both exact methods prove the published optima; improve is within 0.5% on average in 10 s.
"""

import argparse
import csv
from collections import defaultdict
from pathlib import Path
from statistics import mean

import cranefront as cf
from benchmarks.measuring import show


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seconds", type=float, default=10, help="for improve on each case")
    options = parser.parse_args()
    published = list(csv.DictReader((options.folder / "published.csv").read_text().splitlines()))
    cases = {row["case"]: cf.read_case(options.folder / f"{row['case']}.json") for row in published}

    rows: list[list[object]] = []
    optima = [row for row in published if row["status"] == "optimal"]
    for method in ("milp", "search"):
        fronts = [
            cf.exact_front(cases[row["case"]], method=method, objectives="makespan")
            for row in optima
        ]
        proven = sum(
            front.status == "complete"
            and abs(front.points[0].makespan - float(row["makespan"])) < 1e-6
            for front, row in zip(fronts, optima, strict=True)
        )
        rows.append(
            [method, f"{proven} of {len(optima)}", f"{max(f.run['seconds'] for f in fronts):.1f}"]
        )
    show("Published optima", ["Method", "Proven equal", "Slowest (s)"], rows)

    excess = defaultdict(list)
    for row in published:
        front = cf.heuristic_front(
            cases[row["case"]],
            algorithm="improve",
            objectives="makespan",
            time_limit=options.seconds,
        )
        ours, theirs = front.points[0].makespan, float(row["makespan"])
        for group in (row["cranes"], "all"):
            excess[group].append(ours / theirs - 1)
        if abs(ours - theirs) > 1e-6:
            warning = ": look again before claiming it" if ours < theirs else ""
            print(f"{row['case']}: {ours:g} against the published {theirs:g}{warning}", flush=True)
    rows = [
        [
            cranes,
            len(shares),
            sum(abs(s) < 1e-9 for s in shares),
            sum(s < -1e-9 for s in shares),
            f"{mean(shares):+.2%}",
        ]
        for cranes, shares in sorted(excess.items())
    ]
    show(
        f"improve, {options.seconds:g} s each",
        ["Cranes", "Cases", "Equal", "Below", "Mean excess"],
        rows,
    )


if __name__ == "__main__":
    main()
