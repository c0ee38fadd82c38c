"""The cheapest way and place for a container in the order in the scratch area (compiled).

Detours are priced by the episode's weights at every position, and the delay only where the detour
leaves a chance. The case has trucks.
"""

import numpy as np

from cranefront.heuristic.improve.draws import below
from cranefront.heuristic.improve.edits import write_token
from cranefront.heuristic.improve.slack import Way, delay, scratch_size, tail_offset
from cranefront.heuristic.improve.state import State, scratch_start, uniform
from cranefront.heuristic.improve.trial import Weighting
from cranefront.plumbing.compiled import inline, lean
from cranefront.problem.tables import DIRECT, NO_TRUCK, PICK, RELEASE
from cranefront.problem.timeline import NONE

OVERSIGHT = 0.02  # the chance of missing a better place, so that a rebuilding need not repeat
TRUCKS_TRIED = 2
# The share of the makespan's weight that goes to time at work. It uses up slack, even where it
# delays nothing. The rest goes to the delay.
BUSY = 0.5

# What it adds to the score; the way; and the positions of the first and the last operation.
Place = tuple[float, Way, int, int]


@lean
def insert(state: State, weighting: Weighting, container: int) -> tuple[int, int]:
    """The range of the order that has changed; NONE twice if `after` leaves it no place.

    The heads and tails must be traced.
    """
    cranes, trucks = len(state.routes), len(state.tables.trucks)
    first, last = _allowed_positions(state, container)
    positions, best = range(first, last + 1), (np.inf, (0, 0, NO_TRUCK), 0, 0)
    for crane in range(cranes):
        _price(state, weighting, container, crane)
        way = crane, crane, NO_TRUCK
        best = _or_way(state, weighting, best, container, way, positions)
    truck = below(state, trucks)
    for _ in range(min(trucks, TRUCKS_TRIED)):
        truck = (truck + 1) % trucks
        _price_truck(state, weighting, container, truck)
        for picker in range(cranes):
            for releaser in range(cranes):
                if picker != releaser:
                    way = picker, releaser, truck
                    best = _or_way(state, weighting, best, container, way, positions)
    cost, (crane, releaser, truck), first_at, last_at = best
    if cost == np.inf:
        return NONE, NONE
    parts = 2 if crane != releaser else 1
    for part in range(parts):  # a pick moves its release up by one
        token = state.tokens[_make_room(state, last_at + 1 if part else first_at)]
        write_token(token, container, crane, releaser, truck, part)
    return first_at, last_at + parts


@lean
def _or_way(
    state: State, weighting: Weighting, best: Place, container: int, way: Way, positions: range
) -> Place:
    """The better of `best` and this way's best place. Its least detour goes first, for a bar."""
    totals, firsts = state.totals, state.firsts
    least_at = _total_detours(state, way, positions)
    if least_at == NONE or totals[least_at] >= best[0]:
        return best
    best = _or_place(state, weighting, best, container, way, firsts[least_at], least_at)
    for position in positions:
        if totals[position] < best[0]:
            if position != least_at:
                best = _or_place(state, weighting, best, container, way, firsts[position], position)
            if firsts[position] != position:
                best = _or_place(state, weighting, best, container, way, position, position)
    return best


@inline
def _total_detours(state: State, way: Way, positions: range) -> int:
    """The least detour for each last position, and its first one. Returns the best, or NONE.

    The pick and the release must lie in one stretch in which the truck is empty.
    """
    (crane, releaser, _), totals, firsts, drives = way, state.totals, state.firsts, state.drives
    least, least_at = np.inf, NONE
    if crane == releaser:
        detours = state.detours[DIRECT, crane]
        for position in positions:
            totals[position], firsts[position] = detours[position], position
            if detours[position] < least:
                least, least_at = detours[position], position
        return least_at
    picks, releases = state.detours[PICK, crane], state.detours[RELEASE, releaser]
    cheapest, pick_at = np.inf, 0
    for position in positions:
        pick, drive = picks[position], drives[position]["cost"]
        pick_at = position if pick <= cheapest else pick_at
        cheapest = min(cheapest, pick) if drive < np.inf else np.inf
        total = cheapest + releases[position] + drive
        totals[position], firsts[position] = total, pick_at
        if total < least:
            least, least_at = total, position
    return least_at


@lean
def _or_place(
    state: State, weighting: Weighting, best: Place, container: int, way: Way, first: int, last: int
) -> Place:
    crane, releaser, _ = way
    cost = state.detours[DIRECT if crane == releaser else PICK, crane, first]
    if crane != releaser:
        cost += state.detours[RELEASE, releaser, last] + state.drives[last]["cost"]
    if cost < best[0]:
        cost += (
            (1 - BUSY) * weighting["makespan_weight"] * delay(state, container, way, first, last)
        )
        if cost < best[0] and (best[0] == np.inf or uniform(state) > OVERSIGHT):
            return cost, way, first, last
    return best


@lean
def _allowed_positions(state: State, container: int) -> tuple[int, int]:
    tables, later = state.tables, state.precedence
    first, last = 0, scratch_size(state)
    for position in range(scratch_size(state) if len(tables.after) else 0):
        other = state.tokens[scratch_start(state) + position]["container"]
        for i in range(tables.after_from[container], tables.after_from[container + 1]):
            first = position + 1 if tables.after[i] == other else first
        for i in range(later.successors_from[container], later.successors_from[container + 1]):
            last = min(last, position) if later.successors[i] == other else last
    return first, last


@lean
def _price(state: State, weighting: Weighting, container: int, crane: int) -> None:
    """What each of the crane's three moves would add to the score, at each position."""
    moves, machine = state.tables.moves[container, :, crane], state.tables.cranes[crane]
    heads, tails = state.heads[crane], state.tails[crane, tail_offset(state) :]
    per_second = BUSY * weighting["makespan_weight"] / len(state.routes)
    per_kilojoule = weighting["energy_weight"]
    per_x = machine["gantry_pace"] * (
        weighting["travel_weight"] + per_kilojoule * machine["gantry_power"] + per_second
    )
    # The trolley often travels while the gantry does, so only half of its time counts.
    per_y = machine["trolley_pace"] * (per_kilojoule * machine["trolley_power"] + per_second / 2)
    for kind in range(len(moves)):
        move, costs = moves[kind], state.detours[kind, crane]
        own = per_second * move["duration"] + per_kilojoule * move["energy"]
        own = own if move["allowed"] else np.inf
        x0, y0, x1, y1 = move["first_x"], move["first_y"], move["last_x"], move["last_y"]
        for position in range(len(tails)):
            head, tail = heads[position], tails[position]
            x, y, to_x, to_y, goes_on = head["x"], head["y"], tail["x"], tail["y"], tail["goes_on"]
            dx = abs(x0 - x) + goes_on * (abs(to_x - x1) - abs(to_x - x))
            dy = abs(y0 - y) + goes_on * (abs(to_y - y1) - abs(to_y - y))
            costs[position] = own + per_x * dx + per_y * dy


@lean
def _price_truck(state: State, weighting: Weighting, container: int, truck: int) -> None:
    """Fill `state.drives`. Driving costs infinitely much while the truck is loaded."""
    size, order = scratch_size(state), state.tokens[scratch_start(state) :]
    moves, vehicle, drives = state.tables.moves, state.tables.trucks[truck], state.drives
    freed, needed = state.truck_freed, state.truck_needed[tail_offset(state) :]
    move, pace = moves[container, DIRECT, 0], vehicle["empty_pace"]
    origin, target, parked, free, since = move["first_x"], move["last_x"], vehicle["x"], 0.0, 0
    machines = len(state.routes) + len(state.tables.trucks)
    per_second = weighting["energy_weight"] * vehicle["power"]
    per_second += BUSY * weighting["makespan_weight"] / machines
    hauling = abs(target - origin) * vehicle["loaded_pace"]
    for position in range(size + 1):
        if position < size and order[position]["truck"] != truck:
            continue
        metres, is_empty = abs(origin - parked), True
        arrives, leaves = free + metres * pace, -np.inf
        if position < size:
            other = moves[order[position]["container"], DIRECT, 0]
            onward = abs(other["first_x"] - target)
            metres += onward - abs(other["first_x"] - parked)
            is_empty, parked = order[position]["kind"] == PICK, other["last_x"]
            free, leaves = freed[position], onward * pace + needed[position]
        cost = per_second * (hauling + metres * pace) if is_empty else np.inf
        for earlier in range(since, position + 1):
            drive = drives[earlier]
            drive["cost"], drive["arrives"], drive["leaves"] = cost, arrives, leaves
        since = position + 1


@inline
def _make_room(state: State, position: int) -> int:
    """For one more token at this position. Returns its index."""
    status, tokens, at = state.status[0], state.tokens, scratch_start(state) + position
    for index in range(status["scratch"], at, -1):
        tokens[index] = tokens[index - 1]
    status["scratch"] += 1
    return at
