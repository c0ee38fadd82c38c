"""The eight weighted sums in which the search bounds a schedule's cost.

A sum weighs the time at which each crane finishes, counted from `Problem.origin`, the empty travel
and the energy. Any weights give valid bounds. These follow the shape of a rough front, which makes
the bounds tight.
"""

from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Floats
from cranefront.plumbing.lanes import LANES, Rows
from cranefront.problem.objectives import Objective, columns_of
from cranefront.problem.tables import DIRECT, PICK, RELEASE
from cranefront.search.moves import NONE, Problem

# For each number of objectives: their shares, and a tilt of the makespan's share towards the
# first crane (−1) or the last (1). Low makespans are hardest to rule out, so they get most lanes.
_MIXES = {
    3: [
        *[(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 1, 1, 0)],
        *[(3, 1, 1, -0.5), (3, 1, 1, 0.5), (2, 1, 0, 0), (1, 0, 1, 0)],
    ],
    2: [
        *[(1, 0, 0), (0, 1, 0), (1, 1, 0), (3, 1, 0)],
        *[(1, 3, 0), (1, 10, 0), (2, 1, -0.6), (2, 1, 0.6)],
    ],
    1: [(1, tilt) for tilt in (0, -0.1, 0.1, -0.25, 0.25, -0.6, 0.6, 1)],
}
LEAST_SCALE = 1e-20  # so that no weight overflows single precision, however small the powers are


class Directions(NamedTuple):
    """Weights, and the costs that no order changes. Each row has one number for each lane."""

    of_crane: Rows  # [crane]
    of_objective: Rows  # [objective]. The makespan's is the sum of the cranes'
    least: Rows  # [container]: its cheapest way
    release_cost: Rows  # [move]: the cheapest release that must follow a pick


def directions_for(
    problem: Problem, objectives: tuple[Objective, ...], scales: Floats, *, tilts: bool = True
) -> Directions:
    """`scales` says how much of each objective is worth the same."""
    mixes, columns = np.array(_MIXES[len(objectives)], float), columns_of(objectives)
    weights, scales = np.zeros((3, LANES)), scales.clip(min=LEAST_SCALE)
    weights[columns] = (
        mixes[:, :-1] / mixes[:, :-1].sum(axis=1, keepdims=True) / scales[columns]
    ).T
    cranes = problem.move_at.shape[2]
    side = np.linspace(-1, 1, cranes) if cranes > 1 and tilts else np.zeros(cranes)
    of_crane = (weights[0] * (1 + np.outer(side, mixes[:, -1])) / cranes).astype(np.float32)
    weights[0] = of_crane.sum(axis=0, dtype=float)
    unpriced = Directions(of_crane, weights.astype(np.float32, order="C"), None, None)
    cost, release_cost = move_costs(problem, unpriced), _release_costs(problem, unpriced)
    ways = (cost + release_cost)[problem.move_at[:, [DIRECT, PICK]]]
    return unpriced._replace(
        least=ways.min(axis=(1, 2)).astype(np.float32), release_cost=release_cost.astype(np.float32)
    )


def are_alike(directions: Directions) -> bool:
    weights = np.vstack([directions.of_crane, directions.of_objective])
    return bool((weights == weights[:, :1]).all())


def move_costs(problem: Problem, directions: Directions) -> Floats:
    """[move, lane], a pick's with its cheapest haul. Row NONE is infinite."""
    moves = problem.moves
    haul = moves["haul"] * min(problem.trucks["loaded_energy"], default=0.0)
    cost = directions.of_crane[moves["crane"]] * moves["duration"][:, None]
    cost += np.outer(moves["energy"] + haul, directions.of_objective[2])
    cost[NONE] = np.inf
    return cost


def _release_costs(problem: Problem, directions: Directions) -> Floats:
    cost, cheapest = move_costs(problem, directions), np.zeros((len(problem.moves), LANES))
    for index in np.flatnonzero(problem.moves["kind"] == PICK):
        pick = problem.moves[index]
        releases = np.delete(problem.move_at[pick["container"], RELEASE], pick["crane"])
        cheapest[index] = cost[releases].min(axis=0)
    return cheapest


def scales_of(problem: Problem, values: Floats) -> Floats:
    """From known points if there are any, and otherwise from an average schedule."""
    count, link, moves = len(problem.needs), problem.link, problem.moves
    typical = count * np.array(
        [
            moves["duration"].mean() + link["seconds"].mean(),
            link["empty_travel"].mean(),
            moves["energy"].mean() + link["energy"].mean(),
        ]
    )
    typical[typical == 0] = 1
    if not len(values):
        return typical
    values = values - [problem.origin, 0, 0]
    best = values.min(axis=0)
    return np.max([np.percentile(values, 90, axis=0) - best, 0.05 * best, 1e-3 * typical], axis=0)
