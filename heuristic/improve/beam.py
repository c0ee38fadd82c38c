"""A beam search that builds an order from its first operation on (compiled).

Annealing hardly ever finds long chains in which each operation begins where its crane already is,
since no small move keeps such a chain whole. Building forward finds them at once, and sees waiting.

A direct move advances a partial order by two levels, and a pick or a release by one. Of those at a
level that leave the cranes at the same places and the trucks with the same loads, only the best
stays. Otherwise near-copies would fill the beam. Times are estimates: a crane gives way only to the
last operation of each other crane, and time windows are ignored.
"""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cranefront.heuristic.improve.shortlist import Shortlists, cut, empty, new_shortlists, offer
from cranefront.heuristic.improve.slack import lag_after
from cranefront.heuristic.improve.trial import Weighting
from cranefront.plumbing.arrays import Flags, Floats, Indices
from cranefront.plumbing.borrow import borrow
from cranefront.plumbing.compiled import inline, kernel, lean
from cranefront.problem.tables import DIRECT, PICK, RELEASE, Record, Records, Tables, record
from cranefront.problem.timeline import NONE, travel

# One more operation for the partial order at the place `parent` of its level.
EXTENSION = record(integers="parent container kind crane releaser truck")
# `cost` is the score so far without the makespan, less the prices of the containers begun.
PARTIAL = record("cost makespan")
CRANE_AT = record("x y free")
TRUCK_AT = record("x free", "container releaser")
LEVELS_HELD = 3
PLACES = 1024  # along the rail, that keys tell apart

# The share of the way from a releaser to its loaded truck that counts before it is travelled.
PENDING = 0.7
# A crane that lags behind may catch up, so this share of its lag is not yet counted as lost. That
# fades beyond a lag of `patience`: or a crane would never be worth the wait to get it going again.
CATCHING_UP = 0.8


class Beam(NamedTuple):
    """Partial orders lie in rows: `width` for each level held, and a last one for trials."""

    tables: Tables
    partials: Records
    cranes: Records  # [row, crane]
    trucks: Records  # [row, truck]
    is_begun: Flags  # [row, container]
    offers: Shortlists  # of EXTENSION, for each level held
    trail: Records  # [level, place] of EXTENSION
    origins: Floats
    targets: Floats
    salts: Indices  # random numbers for keys: for each crane and place, then for each container
    bounds: Floats  # working memory for each container
    left_end: float
    places_per_metre: float


def new_beam(tables: Tables, width: int, rng: Generator) -> Beam:
    containers, cranes, rows = len(tables.moves), len(tables.cranes), LEVELS_HELD * width + 1
    origins, targets = (tables.moves[name][:, DIRECT, 0].copy() for name in ("first_x", "last_x"))
    places = np.concatenate([origins, targets, tables.cranes["x"]])
    return Beam(
        tables=tables,
        partials=np.zeros(rows, PARTIAL),
        cranes=np.zeros((rows, cranes), CRANE_AT),
        trucks=np.zeros((rows, len(tables.trucks)), TRUCK_AT),
        is_begun=np.zeros((rows, containers), np.bool_),
        offers=new_shortlists(LEVELS_HELD, width, EXTENSION),
        trail=np.zeros((2 * containers + 1, width), EXTENSION),
        origins=origins,
        targets=targets,
        salts=rng.integers(2**40, size=cranes * PLACES + containers),
        bounds=np.zeros(containers),
        left_end=float(places.min()),
        places_per_metre=(PLACES - 1) / max(float(np.ptp(places)), tables.safety),
    )


@kernel
def search(own: Beam, weightings: Records, costs: Floats, tokens: Records, stop: Flags) -> int:
    """Write the best order for the one weighting to the end of `tokens`. Returns where it begins.

    costs: [crane, releaser, container], what the way's own moves add to the score, less the
        container's price. It is infinite for a way that is not allowed.

    The order is empty if `stop[0]` was set.
    """
    beam, weighting, last = borrow(own), weightings[0], len(own.trail) - 1
    offers, position = beam.offers, len(tokens)
    _begin(beam)
    _extend(beam, weighting, costs, 0, 0)
    for level in range(1, last + 1):
        if stop[0]:
            return position
        held = level % LEVELS_HELD
        cut(offers, held)
        empty(offers, (level + 2) % LEVELS_HELD)
        for place in range(offers.sizes[held]):
            beam.trail[level, place] = offers.entries[held, place]
            _promote(beam, weighting, costs, level, place)
            _extend(beam, weighting, costs, level, place)
    level, place, values = last, 0, offers.values[last % LEVELS_HELD]
    for other in range(offers.sizes[last % LEVELS_HELD]):
        place = other if values[other] < values[place] else place
    while level > 0:
        step, position = beam.trail[level, place], position - 1
        token = tokens[position]
        token["container"], token["kind"] = step["container"], step["kind"]
        token["crane"], token["releaser"] = step["crane"], step["releaser"]
        token["truck"] = step["truck"]
        level, place = level - _levels(step["kind"]), step["parent"]
    return position


@inline
def _levels(kind: int) -> int:
    return 2 if kind == DIRECT else 1


@inline
def _row(beam: Beam, level: int, place: int) -> int:
    return level % LEVELS_HELD * beam.offers.width + place


@inline
def _per_metre(beam: Beam, weighting: Weighting, crane: int) -> float:
    """What the gantry's empty travel adds to the score, if all cranes share the delay."""
    machine = beam.tables.cranes[crane]
    per_second = weighting["travel_weight"] + weighting["energy_weight"] * machine["gantry_power"]
    per_second += weighting["makespan_weight"] / len(beam.tables.cranes)
    return per_second * machine["gantry_pace"]


@lean
def _begin(beam: Beam) -> None:
    for held in range(LEVELS_HELD):
        empty(beam.offers, held)
    beam.partials[0]["cost"] = beam.partials[0]["makespan"] = 0.0
    for crane in range(len(beam.tables.cranes)):
        at, machine = beam.cranes[0, crane], beam.tables.cranes[crane]
        at["x"], at["y"], at["free"] = machine["x"], machine["y"], machine["ready"]
    for truck in range(len(beam.tables.trucks)):
        at = beam.trucks[0, truck]
        at["x"], at["free"], at["container"] = beam.tables.trucks[truck]["x"], 0.0, NONE
    for container in range(len(beam.origins)):
        beam.is_begun[0, container] = False


@lean
def _promote(beam: Beam, weighting: Weighting, costs: Floats, level: int, place: int) -> None:
    """Make the partial order that the trail holds at this place."""
    step, row = beam.trail[level, place], _row(beam, level, place)
    parent = _row(beam, level - _levels(step["kind"]), step["parent"])
    _advance(beam, weighting, costs, parent, row, step)
    before, after = beam.is_begun[parent], beam.is_begun[row]
    for container in range(len(after)):
        after[container] = before[container]
    after[step["container"]] = True


@lean
def _extend(beam: Beam, weighting: Weighting, costs: Floats, level: int, place: int) -> None:
    """Offer each next operation that a quick estimate does not rule out."""
    row, cranes, step = _row(beam, level, place), len(beam.tables.cranes), beam.trail[0, 0]
    step["parent"], has_room = place, False
    for truck in range(len(beam.tables.trucks)):
        at = beam.trucks[row, truck]
        has_room = has_room or at["container"] == NONE
        if at["container"] != NONE:
            step["container"], step["kind"], step["truck"] = at["container"], RELEASE, truck
            step["crane"] = step["releaser"] = at["releaser"]
            _try(beam, weighting, costs, level, step)
    for crane in range(cranes):
        base = _value(beam, weighting, row, CATCHING_UP, crane)
        for releaser in range(cranes):
            if releaser != crane and not has_room:
                continue
            kind = DIRECT if releaser == crane else PICK
            held, bounds = (level + _levels(kind)) % LEVELS_HELD, beam.bounds
            slack = beam.offers.cutoffs[held] - base
            if not _estimate(beam, weighting, costs, row, crane, releaser, slack):
                continue
            for container in range(len(bounds)):
                if bounds[container] < slack and _is_free(beam, row, container):
                    step["container"], step["kind"], step["crane"] = container, kind, crane
                    step["releaser"], step["truck"] = releaser, NONE
                    _try(beam, weighting, costs, level, step)
                    slack = beam.offers.cutoffs[held] - base


@inline
def _estimate(
    beam: Beam,
    weighting: Weighting,
    costs: Floats,
    row: int,
    crane: int,
    releaser: int,
    slack: float,
) -> int:
    """Fill `beam.bounds` with what this way adds for each container. Counts those within slack."""
    bounds, origins, targets = beam.bounds, beam.origins, beam.targets
    own, is_begun, count = costs[crane, releaser], beam.is_begun[row], 0
    x, other_x = beam.cranes[row, crane]["x"], beam.cranes[row, releaser]["x"]
    per_metre, is_relay = _per_metre(beam, weighting, crane), releaser != crane
    to_target = PENDING * _per_metre(beam, weighting, releaser) * is_relay
    ends, to_truck, truck_x = origins if is_relay else targets, 0.0, 0.0
    for truck in range(len(beam.tables.trucks)):
        at = beam.trucks[row, truck]
        if at["container"] != NONE and at["releaser"] == crane:
            to_truck, truck_x = PENDING * per_metre, at["x"]
    for i in range(len(bounds)):
        bound = own[i] + per_metre * abs(origins[i] - x) + to_target * abs(targets[i] - other_x)
        bound += to_truck * abs(ends[i] - truck_x)
        bounds[i] = bound = np.inf if is_begun[i] else bound
        count += bound < slack
    return count


@inline
def _is_free(beam: Beam, row: int, container: int) -> bool:
    """Whether all containers in its `after` are delivered."""
    tables = beam.tables
    for i in range(tables.after_from[container], tables.after_from[container + 1]):
        if not beam.is_begun[row, tables.after[i]]:
            return False
        for truck in range(len(tables.trucks)):
            if beam.trucks[row, truck]["container"] == tables.after[i]:
                return False
    return True


@lean
def _try(beam: Beam, weighting: Weighting, costs: Floats, level: int, step: Record) -> None:
    trial, reached = len(beam.partials) - 1, level + _levels(step["kind"])
    _advance(beam, weighting, costs, _row(beam, level, step["parent"]), trial, step)
    value = _value(beam, weighting, trial, CATCHING_UP * (reached < len(beam.trail) - 1), NONE)
    held = reached % LEVELS_HELD
    if value < beam.offers.cutoffs[held]:
        place = offer(beam.offers, held, _key(beam, trial), value)
        if place != NONE:
            beam.offers.entries[held, place] = step


@inline
def _value(beam: Beam, weighting: Weighting, row: int, catching_up: float, mover: int) -> float:
    """What a partial order is judged by. The mover's way to its loaded trucks is left out."""
    cranes, makespan, lags = len(beam.tables.cranes), beam.partials[row]["makespan"], 0.0
    for crane in range(cranes):
        lag = max(makespan - beam.cranes[row, crane]["free"], 0.0)
        lags += lag * weighting["patience"] / (lag + weighting["patience"])
    value = beam.partials[row]["cost"]
    value += weighting["makespan_weight"] * (makespan - catching_up * lags / cranes)
    for truck in range(len(beam.tables.trucks)):
        at = beam.trucks[row, truck]
        if at["container"] != NONE and at["releaser"] != mover:
            metres = abs(at["x"] - beam.cranes[row, at["releaser"]]["x"])
            value += PENDING * _per_metre(beam, weighting, at["releaser"]) * metres
    return float(value)


@inline
def _key(beam: Beam, row: int) -> int:
    key, cranes = 0, len(beam.tables.cranes)
    for crane in range(cranes):
        place = int((beam.cranes[row, crane]["x"] - beam.left_end) * beam.places_per_metre)
        key += beam.salts[crane * PLACES + min(max(place, 0), PLACES - 1)]
    for truck in range(len(beam.tables.trucks)):
        at = beam.trucks[row, truck]
        if at["container"] != NONE:
            key += beam.salts[cranes * PLACES + at["container"]] * (1 + 2 * at["releaser"])
    return key


@inline
def _advance(
    beam: Beam, weighting: Weighting, costs: Floats, parent: int, row: int, step: Record
) -> None:
    """Write the parent with one more operation to the row. A pick without a truck is given one."""
    tables, container, kind, crane = beam.tables, step["container"], step["kind"], step["crane"]
    move, before = tables.moves[container, kind, crane], beam.cranes[parent, crane]
    dx, dy = move["first_x"] - before["x"], move["first_y"] - before["y"]
    seconds, gantry_seconds, energy = travel(tables.cranes[crane], dx, dy)
    start = before["free"] + seconds
    for other in range(len(tables.cranes)):
        at = beam.cranes[parent, other]
        beam.cranes[row, other] = at
        if other != crane:
            start = max(start, at["free"] + lag_after(tables, move, crane, other, at["x"]))
    for truck in range(len(tables.trucks)):
        beam.trucks[row, truck] = beam.trucks[parent, truck]
    if kind == PICK:
        if step["truck"] == NONE:
            step["truck"] = _best_truck(beam, weighting, row, move, start)
        at, vehicle = beam.trucks[row, step["truck"]], tables.trucks[step["truck"]]
        approach = abs(move["last_x"] - at["x"]) * vehicle["empty_pace"]
        haul = abs(beam.targets[container] - move["last_x"]) * vehicle["loaded_pace"]
        start = max(start, at["free"] + approach - move["duration"] + move["drop"])
        energy += (approach + haul) * vehicle["power"]
        at["x"], at["free"] = beam.targets[container], start + move["duration"] + haul
        at["container"], at["releaser"] = container, step["releaser"]
    elif kind == RELEASE:
        at = beam.trucks[row, step["truck"]]
        start = max(start, at["free"])
        at["free"], at["container"] = start + move["lift"], NONE
    after, partial = beam.cranes[row, crane], beam.partials[row]
    after["x"], after["y"], after["free"] = move["last_x"], move["last_y"], start + move["duration"]
    partial["makespan"] = max(beam.partials[parent]["makespan"], after["free"])
    # The ways' costs hold the time of their moves, which from here on the makespan holds.
    cost = -weighting["makespan_weight"] * move["duration"] / len(tables.cranes)
    cost += weighting["travel_weight"] * gantry_seconds + weighting["energy_weight"] * energy
    cost += 0.0 if kind == RELEASE else costs[crane, step["releaser"], container]
    partial["cost"] = beam.partials[parent]["cost"] + cost


@inline
def _best_truck(beam: Beam, weighting: Weighting, row: int, move: Record, start: float) -> int:
    """The empty truck that costs least in delay and driving. A shorter drive breaks ties."""
    best, least = NONE, np.inf
    for truck in range(len(beam.tables.trucks)):
        at, vehicle = beam.trucks[row, truck], beam.tables.trucks[truck]
        approach = abs(move["last_x"] - at["x"]) * vehicle["empty_pace"]
        begins = max(start, at["free"] + approach - move["duration"] + move["drop"])
        cost = weighting["makespan_weight"] * (begins + 0.1 * approach) / len(beam.tables.cranes)
        cost += weighting["energy_weight"] * approach * vehicle["power"]
        if at["container"] == NONE and cost < least:
            best, least = truck, cost
    return best
