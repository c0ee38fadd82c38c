"""The relaxation: ways are chosen, but nothing is ordered or timed.

Every schedule gives a solution that costs no more. The size is linear in the containers.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import product

import numpy as np
import pyomo.environ as pyo

from cranefront.bounds.flows import lines
from cranefront.bounds.flows.data import MAX_GROUPS, Data, Job, rail_places
from cranefront.bounds.flows.tours import tours_apply, truck_tours
from cranefront.bounds.workload import workload_of
from cranefront.milp.rows import Model, Row, add_family
from cranefront.problem import motion
from cranefront.problem.case import Case
from cranefront.problem.limits import POSITION_NOISE


def build_relaxation(case: Case, *, with_tours: bool = True, with_ways: bool = False) -> Model:
    model = pyo.ConcreteModel(name="relaxation")
    data = _add_ways(model, case)
    cranes, stretches = range(len(case.cranes)), range(len(data.xs) - 1)
    every_line = [
        *product(("gantry", "trolley"), cranes),
        *product(["trucks"], range(len(data.groups))),
    ]
    places = [(*line, p) for line in every_line for p in range(len(data.places(line)))]
    crossings = [(part, k, p - 1, side) for part, k, p in places if p for side in (1, -1)]
    model.empty = pyo.Var(crossings, domain=pyo.NonNegativeReals)
    model.loaded = pyo.Var(cranes, stretches, (1, -1), domain=pyo.NonNegativeReals)
    model.ends_at = pyo.Var(places, domain=pyo.NonNegativeReals)
    model.reaches = pyo.Var(cranes, stretches, domain=pyo.Binary)
    model.Cmax, model.T, model.W = (pyo.Var(domain=pyo.NonNegativeReals) for _ in range(3))
    families = [one_way, lines.balance, lines.loaded_crossings, lines.sweep, totals]
    families += [crane_time, truck_time, shared_room, workload]
    if with_tours and tours_apply(data):
        families.append(truck_tours)
    if with_ways:
        families.append(whole_ways)
    for family in families:
        add_family(model, family, data)
    return model


def _add_ways(model: Model, case: Case) -> Data:
    moves = {
        (i, move.kind, move.crane): move
        for i in range(len(case.containers))
        for way in motion.ways_of(case, i)
        for move in motion.moves_of(case, i, way)
    }
    model.does = pyo.Var(list(moves), domain=pyo.Binary)
    jobs: list[list[Job]] = [[] for _ in case.cranes]
    picks = defaultdict(list)
    for (i, kind, k), move in moves.items():
        jobs[k].append(Job(move, model.does[i, kind, k]))
        if kind == "pick":
            picks[i].append(model.does[i, kind, k])
    places = [motion.start_position(case, k) for k in range(len(case.cranes))]
    places += [place for move in moves.values() for place in (move.first, move.last)]
    relayed = {i: sum(options) for i, options in picks.items()}
    rates = [truck.power / truck.speed_loaded for truck in case.trucks if relayed]
    groups = [part.tolist() for part in np.array_split(np.argsort(rates), MAX_GROUPS) if len(part)]
    model.hauls = pyo.Var(range(len(groups)), list(relayed), bounds=(0, 1))
    hauled = [{i: model.hauls[n, i] for i in relayed} for n in range(len(groups))]
    ys = sorted({y for _, y in places})
    return Data(case, jobs, rail_places(case), ys, workload_of(case), relayed, groups, hauled)


def one_way(model: Model, data: Data) -> Iterator[Row]:
    """A direct move, or a pick and a release by two cranes, and a haul between them."""
    made = defaultdict(list)
    for (i, kind, k), variable in model.does.items():
        made[i, kind].append(variable)
        if kind == "pick" and (i, "release", k) in model.does:
            yield (i, k, "two cranes"), variable + model.does[i, "release", k] <= data.relayed[i]
    for i in range(len(data.case.containers)):
        yield (i, 0, "moved"), sum(made[i, "direct"] + made[i, "pick"]) == 1
        if i in data.relayed:
            yield (i, 0, "released"), sum(made[i, "release"]) == data.relayed[i]
            yield (i, 0, "hauled"), sum(group[i] for group in data.hauled) == data.relayed[i]


def whole_ways(model: Model, data: Data) -> Iterator[Row]:
    """A variable for each way, which says who picks for whom. A move is made if a way has it."""
    case, having = data.case, defaultdict(list)
    ways = [(i, way) for i in range(len(case.containers)) for way in motion.ways_of(case, i)]
    model.goes = pyo.Var([(i, way.first_crane, way.last_crane) for i, way in ways], bounds=(0, 1))
    for (i, way), goes in zip(ways, model.goes.values(), strict=True):
        for move in motion.moves_of(case, i, way):
            having[i, move.kind, move.crane].append(goes)
    for index, options in having.items():
        yield index, model.does[index] == sum(options)


def crane_time(model: Model, data: Data) -> Iterator[Row]:
    """Cmax ≥ a crane's ready time, its work, and the empty travel of its gantry or its trolley.

    Likewise from a threshold on, for the work that cannot begin before it.
    """
    heads = data.workload.heads
    for k, jobs in enumerate(data.jobs):
        ready = data.workload.idle_until(data.case.cranes[k].ready)
        work = sum(move.duration * made for move, made in jobs)
        gantry, trolley = lines.empty_seconds(model, data, k)
        yield (k, "gantry"), model.Cmax >= ready + work + gantry
        yield (k, "trolley"), model.Cmax >= ready + work + trolley
        for n, time in enumerate(data.workload.thresholds):
            late = sum(move.duration * made for move, made in jobs if heads[move.container] >= time)
            yield (k, f"late {n}"), model.Cmax >= time + late


def truck_time(model: Model, data: Data) -> Iterator[Row]:
    """q · Cmax ≥ the loading, hauling, unloading and empty driving of a group of q trucks."""
    case = data.case
    for n, group in enumerate(data.groups):
        empty, loaded = lines.truck_metres(model, data, n)
        busy = empty / max(case.trucks[m].speed_empty for m in group)
        busy += loaded / max(case.trucks[m].speed_loaded for m in group)
        for i, made in data.hauled[n].items():
            busy += sum(case.handling_times(case.containers[i])) * made
        yield (n,), len(group) * model.Cmax >= busy


def shared_room(model: Model, data: Data) -> Iterator[Row]:
    """Stands closer together than the safety distance take turns, whichever cranes make them."""
    standing, heads = defaultdict(list), defaultdict(list)
    for move, made in (job for jobs in data.jobs for job in jobs):
        for x, begin, end in move.stands:
            if end > begin:
                standing[x].append((end - begin) * made)
                heads[x].append(float(data.workload.heads[move.container]))
    places = sorted(standing)
    covered = 0
    for first, x in enumerate(places):
        stop = bisect_left(places, x + data.case.yard.safety_distance - 2 * POSITION_NOISE)
        stop = min(stop, first + 50)  # any subset is valid, and rows stay short
        if stop > covered:
            head = min(min(heads[place]) for place in places[first:stop])
            seconds = sum(t for place in places[first:stop] for t in standing[place])
            yield (first,), model.Cmax >= head + seconds
            covered = stop


def workload(model: Model, data: Data) -> Iterator[Row]:
    """Cmax ≥ what ready times, chains of `after` and the least work demand."""
    yield (), model.Cmax >= data.workload.makespan


def totals(model: Model, data: Data) -> Iterator[Row]:
    """T and W."""
    case, empty_travel, energy = data.case, [], []
    for k, (crane, jobs) in enumerate(zip(case.cranes, data.jobs, strict=True)):
        gantry, trolley = lines.empty_seconds(model, data, k)
        empty_travel.append(gantry)
        energy += [gantry * crane.gantry_power_empty, trolley * crane.trolley_power_empty]
        energy += [move.energy * made for move, made in jobs]
    for n, group in enumerate(data.groups):
        (empty, loaded), trucks = (
            lines.truck_metres(model, data, n),
            [case.trucks[m] for m in group],
        )
        energy.append(empty * min(truck.power / truck.speed_empty for truck in trucks))
        energy.append(loaded * min(truck.power / truck.speed_loaded for truck in trucks))
    yield ("T",), sum(empty_travel) <= model.T
    yield ("W",), sum(energy) <= model.W
