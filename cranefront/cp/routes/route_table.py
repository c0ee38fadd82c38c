"""The best routes of one crane through a set of moves, by Held and Karp, as needed (compiled).

A set has two bits for each container: 0 if the crane leaves it alone, or 1 + the kind of move.
Its entry is a row for the whole route, and then a row for each member: the route from that move on.
Each measure has its own best route.
"""

from typing import NamedTuple

import numpy as np

from cranefront.cp.routes.costs import (
    EMPTY_TRAVEL,
    ENERGY,
    LOAD,
    MAKESPAN,
    MEASURES,
    MOST_CRANES,
    Costs,
)
from cranefront.plumbing.arrays import Floats, Indices
from cranefront.plumbing.bits import lowest_bit
from cranefront.plumbing.compiled import inline, lean

MISSING = -1
_ROWS_PER_SLOT = 4
ROW_BYTES = 8 * MEASURES + 16 // _ROWS_PER_SLOT
ROWS, SETS = range(2)


class RouteTable(NamedTuple):
    slots: Indices  # [slot]: a key or 0, and the first row of its entry
    rows: Floats  # [row, measure]
    used: Indices  # [ROWS or SETS]
    pending: Indices  # [depth]: a set that waits for its subsets, and the containers left to try
    members: Indices  # the moves of the set that is being computed
    subsets: Indices  # [depth, container]: the entry of the pending set without it


def new_table(containers: int, cranes: int, most_bytes: int) -> RouteTable:
    rows = min(cranes * 4**containers * (containers + 8), most_bytes // ROW_BYTES)
    return RouteTable(
        slots=np.zeros((2 ** (rows // _ROWS_PER_SLOT).bit_length() // 2, 2), np.int64),
        rows=np.empty((rows, MEASURES)),
        used=np.zeros(2, np.int64),
        pending=np.zeros((containers + 1, 2), np.int64),
        members=np.zeros(containers, np.int64),
        subsets=np.zeros((containers + 1, containers), np.int64),
    )


def clear(table: RouteTable) -> None:
    table.slots[:] = table.used[:] = 0


@inline
def with_move(moves: int, container: int, kind: int) -> int:
    return moves | (kind + 1) << 2 * container


@inline
def without(moves: int, container: int) -> int:
    return moves & ~(3 << 2 * container)


@lean
def known_entry(table: RouteTable, crane: int, moves: int) -> int:
    """The subsets of a set that has an entry have one too."""
    slot = _slot(table, crane, moves)
    return table.slots[slot, 1] if table.slots[slot, 0] else MISSING


@lean
def entry_of(table: RouteTable, costs: Costs, crane: int, moves: int) -> int:
    """MISSING if the table is full."""
    entry = known_entry(table, crane, moves)
    depth = 0 if entry == MISSING else -1
    table.pending[0, 0] = table.pending[0, 1] = moves
    while depth >= 0:
        moves, left = table.pending[depth, 0], table.pending[depth, 1]
        if left == 0:
            entry = _compute(table, costs, crane, moves, depth)
            if entry == MISSING:
                break
            depth -= 1
            continue
        container = lowest_bit(left) // 2
        subset = without(moves, container)
        table.subsets[depth, container] = entry = known_entry(table, crane, subset)
        if entry == MISSING:
            depth += 1
            table.pending[depth, 0] = table.pending[depth, 1] = subset
        else:
            table.pending[depth, 1] = without(left, container)
    return entry


@inline
def _key(crane: int, moves: int) -> int:
    return moves * MOST_CRANES + crane + 1


@lean
def _slot(table: RouteTable, crane: int, moves: int) -> int:
    key, last = _key(crane, moves), len(table.slots) - 1
    slot = (key * 0x4F1BBCD >> 22 ^ key) & last  # no key has so many bits that this overflows
    while table.slots[slot, 0] != 0 and table.slots[slot, 0] != key:
        slot = slot + 1 & last
    return slot


@lean
def _compute(table: RouteTable, costs: Costs, crane: int, moves: int, depth: int) -> int:
    count, entry, rows, members = 0, table.used[ROWS], table.rows, table.members
    for container in range(len(members)):
        digit = moves >> 2 * container & 3
        if digit:
            members[count] = 3 * container + digit - 1
            count += 1
    if entry + count >= len(rows) or 4 * (table.used[SETS] + 1) > 3 * len(table.slots):
        return MISSING
    link, start = costs.link[crane], 3 * len(members)
    ready = costs.moves[crane, start]["duration"]
    for measure in range(MEASURES):
        rows[entry, measure] = np.inf if count else 0.0
    for a in range(count):
        move, row = members[a], table.subsets[depth, members[a] // 3]
        time = travel = energy = load = np.inf if count > 1 else 0.0
        for b in range(count):
            if b != a:
                row, then = row + 1, members[b]
                time = min(time, link[move, then, MAKESPAN] + rows[row, MAKESPAN])
                travel = min(travel, link[move, then, EMPTY_TRAVEL] + rows[row, EMPTY_TRAVEL])
                energy = min(energy, link[move, then, ENERGY] + rows[row, ENERGY])
                load = min(load, link[move, then, LOAD] + rows[row, LOAD])
        own, row = costs.moves[crane, move], entry + 1 + a
        rows[row, MAKESPAN] = own["duration"] + max(time, own["tail"])
        rows[row, EMPTY_TRAVEL], rows[row, ENERGY] = travel, energy
        rows[row, LOAD] = own["duration"] + load
        for measure in range(MEASURES):
            before = link[start, move, measure]
            if measure == MAKESPAN:
                before = max(ready + before, own["earliest"])
            elif measure == LOAD:
                before += ready
            rows[entry, measure] = min(rows[entry, measure], before + rows[row, measure])
    slot = _slot(table, crane, moves)
    table.slots[slot, 0], table.slots[slot, 1] = _key(crane, moves), entry
    table.used[ROWS] += count + 1
    table.used[SETS] += 1
    return entry
