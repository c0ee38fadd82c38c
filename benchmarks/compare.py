"""`compare` on 20 cases × 5 algorithms × 30 runs, with references at hand. Target: one minute.

Each run is a file of 50 values, made by worsening points of the reference. FOLDER keeps the cases,
the references and the runs, so only the first call spends time on making them.
"""

import argparse
import subprocess
import sys
import time
from itertools import islice, product
from pathlib import Path

import numpy as np

import cranefront as cf
from benchmarks.measuring import show

ALGORITHMS, RUNS, POINTS = 5, 30, 50
SIZES = range(12, 121, 12)


def prepare(folder: Path, case: cf.Case, seconds: float) -> None:
    path = folder / "references" / f"{case.name}.json"
    if path.exists():
        return
    reference = cf.reference_front(case, time_limit=seconds)
    known, rng = reference.values, np.random.default_rng(1)
    cf.write_case(case, folder / "cases" / f"{case.name}.json")
    for algorithm, run in product(range(1, ALGORITHMS + 1), range(1, RUNS + 1)):
        runs = folder / "results" / f"algorithm{algorithm}" / case.name
        runs.mkdir(parents=True, exist_ok=True)
        worse = 1 + rng.uniform(0, 0.04 * algorithm, (POINTS, 3)) + rng.uniform(0, 0.04)
        np.savetxt(runs / f"{run}.txt", rng.choice(known, POINTS) * worse)
    cf.write_front(reference, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cases", type=int, default=20, help="Fewer, for a quick trial.")
    parser.add_argument("--seconds", type=float, default=8, help="For making each reference.")
    options = parser.parse_args()
    for size, preset in islice(product(SIZES, ("paper", "terminal")), options.cases):
        prepare(options.folder, cf.generate_case(size, preset=preset, seed=2), options.seconds)
    command = [sys.executable, "-m", "cranefront", "compare", "results", "-o", "out"]
    command += ["--cases", "cases", "--references", "references"]
    began = time.perf_counter()
    subprocess.run(command, cwd=options.folder, check=True)
    seconds = round(time.perf_counter() - began)
    runs = len((options.folder / "out" / "runs.csv").read_text().splitlines()) - 1
    show("A comparison with references at hand", ["Runs", "Time (s)"], [[runs, seconds]])


if __name__ == "__main__":
    main()
