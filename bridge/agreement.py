"""The two exact methods held against each other on varied small cases."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from frontsearch.algorithm import search_front
from heuristic.improve.algorithm import improve_front
from instances.varied import varied_case
from milp.exact.loop import milp_front
from railyard.bounds import ratios
from railyard.case import Case
from railyard.front import Front
from railyard.proof import ProofRequest
from railyard.schedule import OBJECTIVES, Objective, columns_of
from yardkit.watch import Watch

TOLERANCE = 2e-4
_SUBSETS: tuple[tuple[Objective, ...], ...] = (
    *[OBJECTIVES] * 4,
    ("makespan",),
    ("makespan", "empty_travel"),
    ("empty_travel", "energy"),
)


@dataclass(frozen=True)
class Comparison:
    seed: int
    case: Case
    models: tuple[str, ...]  # the variants of the MILP that were compared with the search
    points: int
    distance: float  # the largest share by which one front fails to match the other

    @property
    def agrees(self) -> bool:
        return self.distance <= TOLERANCE


@dataclass(frozen=True, repr=False)
class Agreement:
    comparisons: tuple[Comparison, ...]
    interrupted: bool = False

    @property
    def disagreements(self) -> list[Comparison]:
        return [comparison for comparison in self.comparisons if not comparison.agrees]

    def __repr__(self) -> str:
        done, failed = self.comparisons, self.disagreements
        largest = max((comparison.distance for comparison in done), default=0.0)
        lines = [
            f"The MILP and the search agree on {len(done) - len(failed)} of {len(done)} cases "
            f"({sum(c.points for c in done):,} points; largest difference {largest:.1e}). "
            f"The plain model took part in {sum('plain' in c.models for c in done)}."
        ]
        lines += [f"seed {c.seed}: {c.case} differs by {c.distance:.2e}" for c in failed]
        return "\n".join(lines)


def distance_between(a: Front, b: Front) -> float:
    """0 for equal fronts. Infinite unless both are complete."""
    if a.status != "complete" or b.status != "complete":
        return np.inf
    columns = columns_of(a.objectives)
    ours, theirs = a.values[:, columns] + 1e-6, b.values[:, columns] + 1e-6
    there = ratios(ours[None], theirs[:, None]).max(axis=2).min(axis=1).max()
    back = ratios(theirs[None], ours[:, None]).max(axis=2).min(axis=1).max()
    return float(max(there, back) - 1)


def comparisons(seeds: range, most_containers: int, watch: Watch) -> Iterator[Comparison]:
    """The search starts from nothing, so that no shared start can hide a fault."""
    for done, seed in enumerate(seeds):
        watch.report("Comparing the MILP with the search", done / len(seeds))
        containers = max(most_containers - seed % 3, 1)
        case = varied_case(seed, containers, cranes=1 if seed % 20 == 19 else 2)
        request = ProofRequest(case, _SUBSETS[seed % len(_SUBSETS)], watch=watch.quiet())
        by_search = search_front(request)
        if containers > 4:  # a poor start, which leaves the MILP most of the points to find
            start = improve_front(case, objectives=request.objectives, iterations=2_000, workers=1)
            request = replace(request, start=start.points)
        fronts = {"tuned": milp_front(request)}
        if containers <= 3:
            fronts["plain"] = milp_front(request, plain=True)
        if watch.should_stop():
            return
        distance = max(distance_between(by_search, front) for front in fronts.values())
        yield Comparison(seed, case, tuple(fronts), len(by_search), distance)
