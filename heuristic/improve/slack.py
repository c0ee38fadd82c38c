"""Where and when the equipment is free in the order in the scratch area (compiled).

A *head* is the earliest end of what comes before a position, and a *tail* the time from the start
of what comes after it to the end of the schedule. With them, an insertion's delay takes a few
steps. All are estimates: a crane gives way only to the nearest operation of each other crane.

Heads are indexed by the position, and tails from the end of their arrays. So an insertion leaves
the heads before it and the tails after it as they are.
"""

import numpy as np

from cranefront.heuristic.improve.state import State, scratch_start
from cranefront.plumbing.compiled import inline, lean
from cranefront.problem.limits import POSITION_NOISE
from cranefront.problem.tables import DIRECT, NO_TRUCK, PICK, RELEASE, Record, Records, Tables
from cranefront.problem.timeline import travel

# The picker, the releaser and the truck. It is direct if the two cranes are the same.
Way = tuple[int, int, int]


@inline
def scratch_size(state: State) -> int:
    return state.status[0]["scratch"] - scratch_start(state)


@inline
def tail_offset(state: State) -> int:
    """The index of position 0 among the tails."""
    return len(state.placed) - scratch_size(state)


@lean
def trace_heads(state: State, since: int) -> None:
    """Those up to the position `since` are known."""
    tables, heads, parked = state.tables, state.heads, state.parked
    moves, trucks, freed = tables.moves, tables.trucks, state.truck_freed
    order = state.tokens[scratch_start(state) :]
    for crane in range(len(heads)):
        at, machine = heads[crane, 0], tables.cranes[crane]
        at["x"], at["y"], at["time"] = machine["x"], machine["y"], machine["ready"]
    for truck in range(len(trucks)):
        parked[truck]["x"], parked[truck]["time"] = trucks[truck]["x"], 0.0
        for position in range(since - 1, -1, -1):
            if order[position]["truck"] == truck:
                parked[truck]["x"] = _x(moves, order[position])
                parked[truck]["time"] = freed[position]
                break
    for position in range(since, scratch_size(state)):
        token = order[position]
        kind, crane, truck = token["kind"], token["crane"], token["truck"]
        move = moves[token["container"], kind, crane]
        start = _head(tables, heads, move, crane, position)
        if truck != NO_TRUCK:
            vehicle, at = trucks[truck], parked[truck]
            metres = abs(move["first_x"] - at["x"])
            if kind == PICK:
                arrives = at["time"] + metres * vehicle["empty_pace"]
                start = max(start, arrives + move["drop"] - move["duration"])
                time = start + move["duration"]
            else:
                start = max(start, at["time"] + metres * vehicle["loaded_pace"])
                time = start + move["lift"]
            at["x"], at["time"], freed[position] = move["first_x"], time, time
        for other in range(len(heads)):
            heads[other, position + 1] = heads[other, position]
        at = heads[crane, position + 1]
        at["x"], at["y"], at["time"] = move["last_x"], move["last_y"], start + move["duration"]


@lean
def trace_tails(state: State, until: int) -> None:
    """Those from the position `until` on are known."""
    tables, tails, parked = state.tables, state.tails, state.parked
    moves, trucks, needed = tables.moves, tables.trucks, state.truck_needed
    order, offset = state.tokens[scratch_start(state) :], tail_offset(state)
    for truck in range(len(trucks)):
        parked[truck]["time"] = -np.inf
        for position in range(until, scratch_size(state)):
            if order[position]["truck"] == truck:
                parked[truck]["x"] = _x(moves, order[position])
                parked[truck]["time"] = needed[offset + position]
                break
    for position in range(until - 1, -1, -1):
        token, index = order[position], offset + position
        kind, crane, truck = token["kind"], token["crane"], token["truck"]
        move = moves[token["container"], kind, crane]
        rest = _tail(tables, tails, move, crane, index + 1)
        if truck != NO_TRUCK:
            vehicle, at = trucks[truck], parked[truck]
            metres = abs(move["first_x"] - at["x"])
            if kind == PICK:
                rest = max(rest, at["time"] + metres * vehicle["loaded_pace"])
                time = rest + move["drop"]
            else:
                leaves = at["time"] + metres * vehicle["empty_pace"]
                rest = max(rest, leaves + move["lift"] - move["duration"])
                time = rest + move["duration"]
            at["x"], at["time"], needed[index] = move["first_x"], time, time
        for other in range(len(tails)):
            tails[other, index] = tails[other, index + 1]
        at = tails[crane, index]
        at["x"], at["y"], at["time"] = move["first_x"], move["first_y"], rest + move["duration"]
        at["goes_on"] = 1.0


@inline
def _x(moves: Records, token: Record) -> float:
    return moves[token["container"], token["kind"], 0]["first_x"]


@lean
def delay(state: State, container: int, way: Way, first: int, last: int) -> float:
    """What the container adds to the makespan at these positions.

    For a relay, `state.drives` must describe its truck.
    """
    tables, heads, tails, offset = state.tables, state.heads, state.tails, tail_offset(state)
    (crane, releaser, truck), makespan = way, 0.0
    for other in range(len(heads)):
        if tails[other, offset]["goes_on"]:  # or it may not be ready by the end
            makespan = max(makespan, heads[other, scratch_size(state)]["time"])
    move = tables.moves[container, DIRECT if crane == releaser else PICK, crane]
    end = _head(tables, heads, move, crane, first) + move["duration"]
    if crane != releaser:
        end = max(end, state.drives[first]["arrives"] + move["drop"])
    by_first = max(end + _tail(tables, tails, move, crane, offset + first) - makespan, 0.0)
    if crane == releaser:
        return by_first
    release = tables.moves[container, RELEASE, releaser]
    rest = _tail(tables, tails, release, releaser, offset + last) + release["duration"]
    rest = max(rest, state.drives[last]["leaves"] + release["lift"])
    by_last = max(_head(tables, heads, release, releaser, last) + rest - makespan, 0.0)
    haul = abs(release["first_x"] - move["last_x"]) * tables.trucks[truck]["loaded_pace"]
    # Far apart, the two delays tend to lie on one path.
    by_cranes = by_first + by_last if last - first > 3 else max(by_first, by_last)
    return max(by_cranes, end + haul + rest - makespan)


@inline
def _head(tables: Tables, heads: Records, move: Record, crane: int, position: int) -> float:
    """The move's earliest start, as far as the cranes are concerned."""
    own = heads[crane, position]
    dx, dy = move["first_x"] - own["x"], move["first_y"] - own["y"]
    start = own["time"] + travel(tables.cranes[crane], dx, dy)[0]
    for rank in range(len(heads) - 1):
        other = rank + (rank >= crane)
        at = heads[other, position]
        start = max(start, at["time"] + lag_after(tables, move, crane, other, at["x"]))
    return start


@inline
def _tail(tables: Tables, tails: Records, move: Record, crane: int, index: int) -> float:
    """The time from the move's end to that of the schedule, as far as the cranes are concerned."""
    own = tails[crane, index]
    dx, dy = move["last_x"] - own["x"], move["last_y"] - own["y"]
    rest = own["time"] + own["goes_on"] * travel(tables.cranes[crane], dx, dy)[0]
    for rank in range(len(tails) - 1):
        other = rank + (rank >= crane)
        at = tails[other, index]
        if at["goes_on"]:
            for_lift = _clearing(tables, crane, move["first_x"], other, at["x"])
            for_drop = _clearing(tables, crane, move["last_x"], other, at["x"])
            rest = max(rest, at["time"] + max(for_lift + move["lift"] - move["duration"], for_drop))
    return rest


@inline
def lag_after(tables: Tables, move: Record, crane: int, other: int, x: float) -> float:
    """How long after another crane sets off from x the move can start."""
    for_lift = _clearing(tables, crane, move["first_x"], other, x)
    return max(for_lift, _clearing(tables, crane, move["last_x"], other, x) - move["arrive"])


@inline
def _clearing(tables: Tables, crane: int, x: float, other: int, other_x: float) -> float:
    """The time between two cranes' stands; −∞ if they do not overlap."""
    overlap = (other_x - x) * np.sign(crane - other) + abs(crane - other) * tables.safety
    seconds = overlap * tables.convoy_pace[crane, other]
    return seconds if overlap > POSITION_NOISE else -np.inf
