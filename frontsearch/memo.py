"""Dominance between states (compiled): a state is dropped if an explored one was as good."""

from typing import NamedTuple

import numpy as np

from frontsearch.completions import Plan, lowest_bit, own_bits
from frontsearch.nodes import Stack
from frontsearch.problem import NONE, Problem
from railyard.tables import PICK, Records, record
from yardkit.arrays import Floats
from yardkit.compiled import inline, lean

# States compare if they share `left` and `lasts`. Their numbers stand in `figures`, from `at`.
LABEL = record("makespan empty_travel energy", "left lasts next at")
BUCKET = record(integers="round head")
USE = record(integers="round labels figures")

BYTES_PER_LABEL = LABEL.itemsize + 20 * 8
# Forgiven in comparisons, relatively. Forty steps of it stay far below the resolution's floor.
NOISE = 1e-13


class Memo(NamedTuple):
    buckets: Records
    labels: Records
    figures: Floats
    own: Floats  # the figures of the state at hand
    use: Records  # one record


def new_memo(problem: Problem, memory: int) -> Memo:
    """Memory is touched only as it fills. A full memo starts afresh, which costs only time."""
    widest = len(problem.cranes) + 2 * len(problem.ways) + 3 * len(problem.trucks)
    labels = max(min(memory // BYTES_PER_LABEL, 8 ** len(problem.ways)), 16)
    return Memo(
        buckets=np.zeros(1 << min(labels.bit_length() - 2, 20), BUCKET),
        labels=np.empty(labels, LABEL),
        figures=np.empty(20 * labels + widest),
        own=np.zeros(widest),
        use=np.zeros(1, USE),
    )


@inline
def forget(memo: Memo) -> None:
    use = memo.use[0]
    use["round"], use["labels"], use["figures"] = use["round"] + 1, 0, 0


@lean
def is_dominated(
    problem: Problem, plan: Plan, stack: Stack, memo: Memo, depth: int, least_makespan: float
) -> bool:
    """Whether an earlier state can follow any completion of this one. If not, this one is noted."""
    node, use = stack.nodes[depth], memo.use[0]
    lasts, times, count = _describe(problem, plan, stack, memo.own, depth)
    if use["labels"] == len(memo.labels) or use["figures"] + count > len(memo.figures):
        forget(memo)
    mixed = (node["left"] % 16_777_213) * 7_919 + (lasts % 1_000_003) * 104_729
    bucket = memo.buckets[(mixed ^ (mixed >> 13)) & (len(memo.buckets) - 1)]
    if bucket["round"] != use["round"]:
        bucket["round"], bucket["head"] = use["round"], NONE
    index, previous = bucket["head"], NONE
    empty_travel, energy = node["empty_travel"], node["energy"]
    while index != NONE:
        label, superseded = memo.labels[index], False
        if label["left"] == node["left"] and label["lasts"] == lasts:
            if (
                label["empty_travel"] <= empty_travel * (1 + NOISE)
                and label["makespan"] <= least_makespan
            ):
                spare = energy * (1 + NOISE) - label["energy"]
                if _can_follow(
                    problem, memo.figures, label["at"], memo.own, 0, times, count, spare
                ):
                    return True
            if empty_travel <= label["empty_travel"] and node["makespan"] <= label["makespan"]:
                spare = label["energy"] - energy
                superseded = _can_follow(
                    problem, memo.own, 0, memo.figures, label["at"], times, count, spare
                )
        if not superseded:
            previous = index
        elif previous == NONE:
            bucket["head"] = label["next"]
        else:
            memo.labels[previous]["next"] = label["next"]
        index = label["next"]

    label = memo.labels[use["labels"]]
    label["makespan"], label["empty_travel"], label["energy"] = (
        node["makespan"],
        empty_travel,
        energy,
    )
    label["left"], label["lasts"], label["at"] = node["left"], lasts, use["figures"]
    label["next"], bucket["head"] = bucket["head"], use["labels"]
    for i in range(count):
        memo.figures[use["figures"] + i] = memo.own[i]
    use["labels"], use["figures"] = use["labels"] + 1, use["figures"] + count
    return False


@inline
def _describe(
    problem: Problem, plan: Plan, stack: Stack, figures: Floats, depth: int
) -> tuple[int, int, int]:
    """Write the times, then each truck's state. Returns `lasts`, and how many of both there are."""
    left, lasts, count, picks_left = stack.nodes[depth]["left"], 0, 0, False
    for crane in range(len(problem.cranes)):
        if own_bits(plan, crane, left):
            state = stack.cranes[depth, crane]
            lasts |= (1 << state["last"]) if state["last"] < plan.first_of[-1] else 0
            figures[count] = state["free"]
            count += 1
    while left:
        operation = lowest_bit(left)
        left &= left - 1
        figures[count] = stack.ready[depth, operation]
        picks_left |= plan.moves[operation]["kind"] == PICK
        count += 1
    times = count
    for truck in range(len(problem.trucks) if picks_left else 0):
        vehicle = stack.trucks[depth, truck]
        figures[count], figures[count + 1] = vehicle["awaits"], vehicle["free"]
        figures[count + 2] = vehicle["x"]
        count += 3
    return lasts, times, count


@inline
def _can_follow(
    problem: Problem,
    a: Floats,
    at: int,
    b: Floats,
    bt: int,
    times: int,
    count: int,
    spare_energy: float,
) -> bool:
    """Whether state a is nowhere later than b, even after driving its trucks to b's places."""
    if spare_energy < 0:
        return False
    for i in range(times):
        if a[at + i] > b[bt + i] * (1 + NOISE):
            return False
    for truck in range((count - times) // 3):
        i, vehicle = times + 3 * truck, problem.trucks[truck]
        drive = abs(a[at + i + 2] - b[bt + i + 2]) * vehicle["empty_pace"]
        if a[at + i] != b[bt + i] or a[at + i + 1] + drive > b[bt + i + 1] * (1 + NOISE):
            return False
        spare_energy -= drive * vehicle["power"]
    return spare_energy >= 0
