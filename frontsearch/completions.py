"""One assignment's operations, and each crane's least cost to finish any subset (compiled)."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import overload

from frontsearch.problem import COST, MOVE, NONE, Problem
from railyard.tables import PICK, RELEASE, Records
from yardkit.arrays import Floats, Indices
from yardkit.compiled import inline, lean


class Plan(NamedTuple):
    """Operations are numbered crane by crane, so a crane's are a run of bits in a mask."""

    moves: Records
    source: Indices  # each operation's index in the problem
    first_of: Indices  # crane k has operations first_of[k] to first_of[k + 1]
    needs: Indices  # the mask of operations that must be placed first
    partner: Indices  # a pick's release
    lag: Floats
    link: Records  # row first_of[-1] + k is crane k's start
    link_columns: Floats  # the same memory, as [a, b, field of COST]
    entry: Floats  # scratch: the cheapest link to each operation
    table_of: Indices  # where each crane's rows begin in `tails`
    tails: Records  # COST from the start of an operation, through a subset of the crane's others


def new_plan(problem: Problem) -> Plan:
    containers, cranes = len(problem.ways), len(problem.cranes)
    most = 2 * containers
    link = np.zeros((most + cranes, most), COST)
    return Plan(
        moves=np.zeros(most, MOVE),
        source=np.zeros(most, np.int64),
        first_of=np.zeros(cranes + 1, np.int64),
        needs=np.zeros(most, np.int64),
        partner=np.zeros(most, np.int64),
        lag=np.zeros((most, most)),
        link=link,
        link_columns=link.view(float).reshape(*link.shape, 3),
        entry=np.zeros(most),
        table_of=np.zeros(cranes, np.int64),
        tails=np.empty(2 * containers * 2**containers + cranes, COST),  # touched only as needed
    )


def lowest_bit(mask: int) -> int:
    return (int(mask) & -int(mask)).bit_length() - 1


overload(lowest_bit, strict=False)(lambda mask: lambda mask: trailing_zeros(mask))


@inline
def own_bits(plan: Plan, crane: int, mask: int) -> int:
    """The crane's part of a mask, shifted down to bit 0."""
    first, stop = plan.first_of[crane], plan.first_of[crane + 1]
    return (mask >> first) & ((1 << (stop - first)) - 1)


@inline
def tail_row(plan: Plan, crane: int, subset: int) -> int:
    """Add an operation's number to this for its entry in `tails`. The subset includes it."""
    first = plan.first_of[crane]
    return plan.table_of[crane] + subset * (plan.first_of[crane + 1] - first) - first


@lean
def gather(problem: Problem, choices: Indices, plan: Plan) -> None:
    """List the assignment's operations, with their links and precedences."""
    count, rows, cranes = 0, 0, len(problem.cranes)
    for crane in range(cranes):
        for level in range(len(choices)):
            way = problem.ways[level, choices[level]]
            for index in (way["first"], way["second"]):
                if index != NONE and problem.moves[index]["crane"] == crane:
                    plan.moves[count], plan.source[count] = problem.moves[index], index
                    count += 1
        plan.first_of[crane + 1], own = count, count - plan.first_of[crane]
        plan.table_of[crane], rows = rows, rows + (own << own)
    for b in range(count):
        plan.needs[b], crane = 0, plan.moves[b]["crane"]
        plan.link[count + crane, b] = problem.link[len(problem.moves) + crane, plan.source[b]]
        for a in range(count):
            plan.link[a, b] = problem.link[plan.source[a], plan.source[b]]
            if problem.precedes[plan.source[a], plan.source[b]]:
                plan.needs[b] |= 1 << a
                if plan.moves[a]["container"] == plan.moves[b]["container"]:
                    plan.partner[a] = b


@lean
def cheapest_links(plan: Plan, crane: int) -> tuple[float, float, float]:
    """A quick floor on the crane's empty seconds, empty travel and empty energy."""
    return _reduced(plan, crane, 0), _reduced(plan, crane, 1), _reduced(plan, crane, 2)


@lean
def _reduced(plan: Plan, crane: int, field: int) -> float:
    """Every operation is entered, and all but one are left, which may cost something more."""
    first, stop, start = plan.first_of[crane], plan.first_of[crane + 1], plan.first_of[-1] + crane
    cost, total, dearest = plan.link_columns, 0.0, 0.0
    for b in range(first, stop):
        least = cost[start, b, field]
        for a in range(first, stop):
            if a != b:
                least = min(least, cost[a, b, field])
        plan.entry[b], total = least, total + least
    if stop - first < 2:
        return total
    for a in range(first, stop):  # the dearest to leave is taken to be the last, and not counted
        extra = _extra_for_leaving(plan, crane, a, field)
        total, dearest = total + min(extra, dearest), max(extra, dearest)
    return total + _extra_for_leaving(plan, crane, start, field)


@inline
def _extra_for_leaving(plan: Plan, crane: int, a: int, field: int) -> float:
    """The least by which a link from `a` exceeds the cheapest link to the same operation."""
    extra = np.inf
    for b in range(plan.first_of[crane], plan.first_of[crane + 1]):
        if a != b:
            extra = min(extra, plan.link_columns[a, b, field] - plan.entry[b])
    return extra


@lean
def fill_tails(plan: Plan, crane: int) -> tuple[float, float, float]:
    """Held and Karp's recursion, for the three costs separately. Returns the whole route's."""
    first, count = plan.first_of[crane], plan.first_of[crane + 1] - plan.first_of[crane]
    for subset in range(1, 1 << count):
        row, members = tail_row(plan, crane, subset), subset
        while members:
            a = first + lowest_bit(members)
            members &= members - 1
            rest = subset ^ (1 << (a - first))
            if plan.needs[a] & (rest << first):
                seconds = empty_travel = energy = np.inf
            else:
                seconds, empty_travel, energy = finishing_cost(plan, crane, a, rest)
            tail = plan.tails[row + a]
            tail["seconds"] = seconds + plan.moves[a]["duration"]
            tail["empty_travel"], tail["energy"] = empty_travel, energy
    return finishing_cost(plan, crane, plan.first_of[-1] + crane, (1 << count) - 1)


@inline
def finishing_cost(plan: Plan, crane: int, last: int, subset: int) -> tuple[float, float, float]:
    """The least seconds, empty travel and empty energy for a subset, after the operation `last`."""
    if subset == 0:
        return 0.0, 0.0, 0.0
    seconds = empty_travel = energy = np.inf
    first, row = plan.first_of[crane], tail_row(plan, crane, subset)
    while subset:
        b = first + lowest_bit(subset)
        subset &= subset - 1
        link, tail = plan.link[last, b], plan.tails[row + b]
        seconds = min(seconds, link["seconds"] + tail["seconds"])
        empty_travel = min(empty_travel, link["empty_travel"] + tail["empty_travel"])
        energy = min(energy, link["energy"] + tail["energy"])
    return seconds, empty_travel, energy


@lean
def fill_lags(problem: Problem, plan: Plan) -> None:
    """Copy the lags, and add those that keep operations nearly in order of start time.

    Any schedule can be listed by always taking the earliest operation that gives way to none still
    unlisted. Then b follows an a that starts later only by as much as b's most negative lag.
    """
    count = plan.first_of[-1]
    for b in range(count):
        lead, own = 0.0, plan.moves[b]
        for a in range(count):
            lag = plan.lag[a, b] = problem.lag[plan.source[a], plan.source[b]]
            if lag > -np.inf:
                lead = min(lead, lag)
            if own["kind"] == PICK and plan.moves[a]["kind"] == RELEASE:  # through a shared truck
                lead = min(lead, plan.moves[a]["lift"] - (own["duration"] - own["drop"]))
        for a in range(count):
            plan.lag[a, b] = max(plan.lag[a, b], lead)
