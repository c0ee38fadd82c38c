"""Dominance (compiled): a label is dropped if another can follow each of its completions."""

import numpy as np

from cranefront.plumbing.compiled import inline, lean
from cranefront.search.labels import (
    Labels,
    delays_something,
    free_at,
    is_loaded,
    last_start,
    parked_x,
)
from cranefront.search.moves import NONE, Problem

# Forgiven in comparisons, relatively, since sums taken in another order differ that much. What a
# chain of dominating labels loses in time must stay within the grace of `rules.latest_start`.
COST_NOISE, TIME_NOISE = 1e-13, 2e-15


@inline
def signature(problem: Problem, labels: Labels, index: int) -> int:
    """A hash that is equal for labels that can be compared."""
    mixed = 0
    for crane in range(problem.move_at.shape[2]):
        mixed = (mixed * 1_000_003 + int(labels.active[index, crane]["move"])) & 0xFFFFFFFFFF
    for truck in range(labels.trucks.shape[1]):
        state = labels.trucks[index, truck]
        if is_loaded(problem, state):  # a sum, so that twins may change places
            cargo = (int(state["move"]) * 67 + problem.trucks[truck]["model"] + 1) * 40_503
            mixed += cargo * (cargo >> 9 & 0xFFFFF)
    return mixed ^ mixed >> 17


@inline
def dominates(problem: Problem, labels: Labels, a: int, b: int, begun: int) -> bool:
    """Whether label a is nowhere later and nowhere dearer than b. Both have begun the same set."""
    ours, theirs = labels.heads[a], labels.heads[b]
    spare_travel = theirs["empty_travel"] * (1 + COST_NOISE) - ours["empty_travel"]
    spare_energy = theirs["energy"] * (1 + COST_NOISE) - ours["energy"]
    for crane in range(len(problem.gantries)):  # a's gantries may first go to where b has them
        metres = abs(labels.pushed_x[a, crane] - labels.pushed_x[b, crane])
        spare_travel -= metres * problem.gantries[crane]["empty_travel"]
        spare_energy -= metres * problem.gantries[crane]["energy"]
    if (spare_travel < 0) | (spare_energy < 0):
        return False
    for crane in range(problem.move_at.shape[2]):
        own, other = labels.active[a, crane], labels.active[b, crane]
        if (own["start"] > other["start"] * (1 + TIME_NOISE)) | (own["move"] != other["move"]):
            return False
    return _trucks_can_follow(problem, labels, a, b, begun, spare_energy) and _delays_no_more(
        problem, labels, a, b, begun
    )


@lean
def _trucks_can_follow(
    problem: Problem, labels: Labels, a: int, b: int, begun: int, spare_energy: float
) -> bool:
    """Each truck of b's gets one of the same model in a, the nearest that is left."""
    picks_remain, taken = begun != (1 << len(problem.needs)) - 1, 0
    for truck in range(labels.trucks.shape[1]):
        twin, chosen, shortest = truck, NONE, np.inf
        while True:
            if not taken & problem.trucks[twin]["bit"]:
                drive = _drive_to_follow(problem, labels, a, twin, b, truck, picks_remain)
                if drive < shortest:
                    chosen, shortest = twin, drive
            twin = problem.trucks[twin]["next_twin"]
            if twin == truck or shortest == 0:
                break
        if chosen == NONE:
            return False
        taken |= problem.trucks[chosen]["bit"]
        spare_energy -= shortest * problem.trucks[truck]["empty_energy"]
    return spare_energy >= 0


@inline
def _drive_to_follow(
    problem: Problem, labels: Labels, a: int, twin: int, b: int, truck: int, picks_remain: bool
) -> float:
    """The metres from a's `twin` to b's `truck`. Infinite if it cannot do that one's work."""
    own, other, vehicle = labels.trucks[a, twin], labels.trucks[b, truck], problem.trucks[twin]
    deadline = other["free"] * (1 + TIME_NOISE)
    if is_loaded(problem, own) or is_loaded(problem, other):
        return 0.0 if own["move"] == other["move"] and own["free"] <= deadline else np.inf
    if not picks_remain:
        return 0.0
    drive = abs(parked_x(problem, labels, a, twin) - parked_x(problem, labels, b, truck))
    is_late = own["free"] + drive * vehicle["empty_pace"] > deadline
    if is_late and own["free"] + vehicle["longest_approach"] > _next_drop(problem, labels, b):
        return np.inf
    return drive


@inline
def _next_drop(problem: Problem, labels: Labels, index: int) -> float:
    """No pick still to come needs its truck before this."""
    first_free = np.inf
    for crane in range(problem.move_at.shape[2]):
        first_free = min(first_free, free_at(problem, labels, index, crane))
    return max(first_free, last_start(problem, labels, index))


@inline
def _delays_no_more(problem: Problem, labels: Labels, a: int, b: int, begun: int) -> bool:
    slots = labels.active.shape[1]
    for slot in range(problem.move_at.shape[2], slots):
        operation = labels.active[a, slot]
        if operation["move"] == NONE:
            break
        if delays_something(problem, labels, b, begun, operation, slots):
            return False
    return True
