"""The outer tree (compiled): a way for each container, with bounds that need no order."""

from typing import NamedTuple

import numpy as np

from frontsearch.problem import COST, NONE, Problem
from frontsearch.rivals import Rivals, is_beaten
from railyard.tables import Records
from yardkit.arrays import Floats, Indices
from yardkit.compiled import inline, lean


class Assignment(NamedTuple):
    """A path in the tree. Sums at [level] cover the containers above that level."""

    choices: Indices  # [level]
    work: Floats  # [level, crane]: seconds of operations
    energy: Floats  # [level]
    flow_x: Indices  # [crane, place]: loaded moves that begin here, less those that end here
    flow_y: Indices
    visits_x: Indices  # [crane, place]: lower ends of moves, less their upper ends
    visits_y: Indices
    stops_x: Indices  # [crane, place]: ends of moves
    stops_y: Indices
    routes: Records  # [crane] of COST, at a whole assignment: the least that its route costs


def new_assignment(problem: Problem) -> Assignment:
    levels, cranes = len(problem.ways), len(problem.cranes)
    along = [np.zeros((cranes, len(axis)), np.int64) for axis in (problem.xs, problem.ys) * 3]
    choices, work = np.zeros(levels, np.int64), np.zeros((levels + 1, cranes))
    return Assignment._make([choices, work, np.zeros(levels + 1), *along, np.zeros(cranes, COST)])


@lean
def take(problem: Problem, path: Assignment, level: int, sign: int) -> None:
    """Add this level's choice to the sums (sign 1), or take it out again (sign −1)."""
    way = problem.ways[level, path.choices[level]]
    path.energy[level + 1] = path.energy[level]
    for crane in range(len(problem.cranes)):
        path.work[level + 1, crane] = path.work[level, crane]
    for index in (way["first"], way["second"]):
        if index != NONE:
            move = problem.moves[index]
            crane = move["crane"]
            path.work[level + 1, crane] += move["duration"]
            path.energy[level + 1] += move["energy"] + move["haul_energy"]
            _count(
                path.flow_x,
                path.visits_x,
                path.stops_x,
                crane,
                move["first_x"],
                move["last_x"],
                sign,
            )
            _count(
                path.flow_y,
                path.visits_y,
                path.stops_y,
                crane,
                move["first_y"],
                move["last_y"],
                sign,
            )


@inline
def _count(
    flow: Indices, visits: Indices, stops: Indices, crane: int, first: int, last: int, sign: int
) -> None:
    flow[crane, first] += sign
    flow[crane, last] -= sign
    visits[crane, min(first, last)] += sign
    visits[crane, max(first, last)] -= sign
    stops[crane, first] += sign
    stops[crane, last] += sign


@lean
def work_bound(problem: Problem, path: Assignment, level: int) -> tuple[float, float, float]:
    """A bound for every way of deciding the containers from this level on."""
    longest, total = 0.0, problem.least_seconds[level]
    for crane in range(len(problem.cranes)):
        longest, total = max(longest, path.work[level, crane]), total + path.work[level, crane]
    energy = path.energy[level] + problem.least_energy[level]
    return max(longest, total / len(problem.cranes)), 0.0, energy


@inline
def route_bound(path: Assignment) -> tuple[float, float, float]:
    """A bound for a whole assignment: its routes, if no crane ever waited."""
    makespan, empty_travel, energy = 0.0, 0.0, path.energy[-1]
    for crane in range(len(path.routes)):
        route = path.routes[crane]
        makespan = max(makespan, route["seconds"])
        empty_travel, energy = empty_travel + route["empty_travel"], energy + route["energy"]
    return makespan, empty_travel, energy


@inline
def raise_route(path: Assignment, crane: int, cost: tuple[float, float, float]) -> None:
    route, (seconds, empty_travel, energy) = path.routes[crane], cost
    route["seconds"] = max(route["seconds"], seconds)
    route["empty_travel"] = max(route["empty_travel"], empty_travel)
    route["energy"] = max(route["energy"], energy)


@lean
def sweep_routes(problem: Problem, path: Assignment) -> None:
    """The first floors of the routes, from what gantries and trolleys must travel empty."""
    for k in range(len(problem.cranes)):
        crane, route = problem.cranes[k], path.routes[k]
        along = _empty_metres(
            problem.xs, problem.start_x[k], path.flow_x, path.visits_x, path.stops_x, k
        )
        across = _empty_metres(
            problem.ys, problem.start_y[k], path.flow_y, path.visits_y, path.stops_y, k
        )
        gantry, trolley = along * crane["gantry_pace"], across * crane["trolley_pace"]
        route["seconds"], route["empty_travel"] = path.work[-1, k] + max(gantry, trolley), gantry
        route["energy"] = gantry * crane["gantry_power"] + trolley * crane["trolley_power"]


@lean
def _empty_metres(
    places: Floats, start: int, flow: Indices, visits: Indices, stops: Indices, crane: int
) -> float:
    """The least empty distance on a line.

    A path crosses each stretch once more in one direction if the stretch lies between its start and
    its end, and otherwise as often each way, and at least once if there is a stop beyond it.
    """
    low, high = 0, len(places) - 1
    while low < start and stops[crane, low] == 0:
        low += 1
    while high > start and stops[crane, high] == 0:
        high -= 1
    rightward = crossings = 0
    returning = left_saving = right_change = best_change = 0.0
    for place in range(low, high):
        rightward, crossings = rightward + flow[crane, place], crossings + visits[crane, place]
        length = places[place + 1] - places[place]
        there_and_back = abs(rightward) if crossings else 2
        returning += length * there_and_back
        if place < start:  # the best end among the places up to the next one
            left_saving = min(0.0, left_saving + length * (abs(rightward + 1) - there_and_back))
        else:
            right_change += length * (abs(rightward - 1) - there_and_back)
            best_change = min(best_change, right_change)
    return returning + min(left_saving, best_change)


@lean
def next_open(
    problem: Problem, path: Assignment, rivals: Rivals, top: int, level: int, budget: int
) -> tuple[int, int]:
    """Walk on from an untried node at `level` to an assignment whose bounds no rival matches.

    Returns the level reached and the budget left. The level is len(choices) at such an
    assignment, and below `top` when the subtree is exhausted.
    """
    depth = len(path.choices)
    while budget > 0 and level >= top:
        budget -= 1
        if level == depth:
            sweep_routes(problem, path)
            makespan, empty_travel, energy = route_bound(path)
        else:
            makespan, empty_travel, energy = work_bound(problem, path, level)
        if is_beaten(rivals, makespan, empty_travel, energy):
            level = step_aside(problem, path, top, level)
        elif level == depth:
            return level, max(budget, 1)
        else:
            path.choices[level] = 0
            take(problem, path, level, 1)
            level += 1
    return level, 0


@lean
def step_aside(problem: Problem, path: Assignment, top: int, level: int) -> int:
    """From a finished node to the next untried one. Returns its level, or top − 1."""
    while level > top:
        take(problem, path, level - 1, -1)
        path.choices[level - 1] += 1
        if path.choices[level - 1] < problem.way_counts[level - 1]:
            take(problem, path, level - 1, 1)
            return level
        level -= 1
    return top - 1
