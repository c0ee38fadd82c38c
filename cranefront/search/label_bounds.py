"""Lower bounds on the completions of a label, held against the open zones (compiled)."""

from typing import NamedTuple

import numpy as np

from cranefront.plumbing.arrays import Indices
from cranefront.plumbing.bits import lowest_bit
from cranefront.plumbing.borrow import borrow
from cranefront.plumbing.compiled import inline, kernel, lean
from cranefront.plumbing.lanes import Lanes, Rows, add_counts, add_scaled, higher, load
from cranefront.problem.tables import DIRECT, RELEASE
from cranefront.search.completion_table import (
    UNLOADED,
    Completions,
    load_number,
    position_after,
    positions_in,
    read,
)
from cranefront.search.directions import Directions
from cranefront.search.labels import Labels, free_at, is_loaded, last_start, loads_of, ready_at
from cranefront.search.moves import NONE, Problem
from cranefront.search.quay import Quay, clusters_fit, list_bays, spare_seconds
from cranefront.search.zone_levels import ZoneLevels, latest_makespan, margin, reachable_groups


class Bounding(NamedTuple):
    """Each thread has its own, and selects one set of begun containers at a time."""

    problem: Problem
    directions: Directions
    table: Completions
    quay: Quay
    open_zones: ZoneLevels
    waiting_cost: Rows  # one row: the cheapest ways of the containers not begun
    block: Indices  # one number: the set's block in the table


@lean
def select_set(bounding: Bounding, begun: int) -> None:
    least = bounding.directions.least
    for lane in range(least.shape[1]):
        total = 0.0
        for container in range(len(least)):
            total += 0.0 if begun >> container & 1 else least[container, lane]
        bounding.waiting_cost[0, lane] = total
    table, bounding.block[0] = bounding.table, 0
    for container in range(len(table.step)):
        if begun >> container & 1:
            bounding.block[0] += table.step[container]
    list_bays(bounding.quay, begun)


@inline
def bounds_of(bounding: Bounding, labels: Labels, index: int) -> tuple[Lanes, float]:
    """The least that a completion costs in each direction, and the makespan so far."""
    problem, weights, table = bounding.problem, bounding.directions, bounding.table
    head, cranes, makespan = labels.heads[index], problem.move_at.shape[2], problem.origin
    empty_travel, energy = head["empty_travel"], head["energy"]
    for crane in range(len(problem.gantries)):  # a push may prove to be on the crane's way
        unpushed = problem.moves[labels.active[index, crane]["move"]]["last_x"]
        metres = abs(labels.pushed_x[index, crane] - unpushed)
        empty_travel -= metres * problem.gantries[crane]["empty_travel"]
        energy -= metres * problem.gantries[crane]["energy"]
    bound = add_scaled(load(bounding.waiting_cost, 0), load(weights.of_objective, 2), energy)
    bound = add_scaled(bound, load(weights.of_objective, 1), empty_travel)
    for crane in range(cranes):
        free = max(free_at(problem, labels, index, crane), problem.origin)
        bound = add_scaled(bound, load(weights.of_crane, crane), free - problem.origin)
        makespan = max(makespan, free)
    for truck in range(labels.trucks.shape[1]):
        state = labels.trucks[index, truck]
        if is_loaded(problem, state):
            bound = add_scaled(bound, load(weights.release_cost, state["move"]), 1.0)
    if len(table.first_cell):
        counts = _look_up(problem, table, labels, index, bounding.block[0])
        bound = add_counts(bound, counts, load(table.unit, 0))
    return bound, makespan


@inline
def _look_up(problem: Problem, table: Completions, labels: Labels, index: int, block: int) -> Lanes:
    """A cell knows of one load, so each load gives a bound."""
    cranes, positions = problem.move_at.shape[2], positions_in(table, block)
    offset, per_load = 0, 1
    for crane in range(cranes):
        position = position_after(table, block, labels.active[index, crane]["move"])
        offset, per_load = offset * positions + position, per_load * positions
    cell = table.first_cell[block] + offset
    counts = read(table.cells, cell + UNLOADED * per_load)
    for truck in range(labels.trucks.shape[1]):
        state = labels.trucks[index, truck]
        if is_loaded(problem, state):
            pick = problem.moves[state["move"]]
            held = load_number(table, block, pick["container"], pick["crane"], cranes)
            counts = higher(counts, read(table.cells, cell + held * per_load))
    return counts


@inline
def open_groups(bounding: Bounding, labels: Labels, index: int, begun: int) -> int:
    """The groups of zones that some completion of the label may reach."""
    problem, quay, open_zones = bounding.problem, bounding.quay, bounding.open_zones
    bound, makespan = bounds_of(bounding, labels, index)
    groups = reachable_groups(open_zones, labels.heads[index]["groups"], bound, makespan)
    for crane in range(problem.move_at.shape[2] if groups else 0):
        idle = _forced_idle(problem, labels, index, begun, crane, makespan)
        if idle > 0:
            bound = add_scaled(bound, load(bounding.directions.of_crane, crane), idle)
            groups = reachable_groups(open_zones, groups, bound, makespan)
    if groups and quay.bay_count[0]:
        limit = latest_makespan(open_zones, groups)
        if limit < np.inf and not (
            spare_seconds(problem, quay, labels, index, limit) >= 0
            and clusters_fit(problem, quay, labels, index, begun, limit)
        ):
            return 0
    return groups


@lean
def _forced_idle(
    problem: Problem, labels: Labels, index: int, begun: int, crane: int, makespan: float
) -> float:
    """How long the crane must stand still before its next operation, or else until the end."""
    free, last = free_at(problem, labels, index, crane), labels.active[index, crane]["move"]
    idle, on_trucks = makespan - max(free, problem.origin), loads_of(problem, labels, index)
    to_come = ~begun & (1 << len(problem.needs)) - 1 | on_trucks
    while to_come and idle > 0:
        container = lowest_bit(to_come)
        to_come &= to_come - 1
        for kind in range(RELEASE if on_trucks >> container & 1 else DIRECT, RELEASE + 1):
            move = problem.move_at[container, kind, crane]
            if move != NONE:
                start = ready_at(problem, labels, index, move, problem.move_at.shape[2])
                arrival = max(free + problem.link[last, move]["seconds"], problem.origin)
                idle = min(idle, start - arrival)
    return idle


@kernel
def rate_labels(own: Bounding, layer: Labels, sets: Indices, first: Indices, margins: Rows) -> None:
    """Write how promising each label is for each of its groups, into `margins[group, label]`."""
    bounding, labels = borrow(own), borrow(layer)
    problem, open_zones = bounding.problem, bounding.open_zones
    of_crane = bounding.directions.of_crane
    for block in range(len(sets)):
        select_set(bounding, sets[block])
        for index in range(first[block], first[block + 1]):
            bound = bounds_of(bounding, labels, index)[0]
            for crane in range(problem.move_at.shape[2]):  # one that is behind will probably idle
                free = max(free_at(problem, labels, index, crane), problem.origin)
                behind = max(last_start(problem, labels, index) - free, 0.0)
                bound = add_scaled(bound, load(of_crane, crane), behind)
            groups = labels.heads[index]["groups"]
            while groups:
                group = lowest_bit(groups)
                groups &= groups - 1
                promise, limit = margin(open_zones, group, bound), open_zones.latest[group]
                if bounding.quay.bay_count[0] and limit < np.inf:
                    spare = spare_seconds(problem, bounding.quay, labels, index, limit)
                    promise = min(promise, spare * of_crane[0, 0])
                margins[group, index] = promise
