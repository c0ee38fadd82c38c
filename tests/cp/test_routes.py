"""The engine that branches on ways and routes, against random schedules and clause learning."""

import math
import random
from itertools import permutations

import numpy as np
import pytest

import cranefront as cf
from cranefront.cp import algorithm
from cranefront.cp.engine import Engine
from cranefront.cp.parts import Part
from cranefront.cp.routes import assignments, costs, engine, proof, route_table
from cranefront.cp.routes.engine import Batch, RouteEngine
from cranefront.cp.routes.graph import NONE, cost_bounds, new_graph
from cranefront.instances.varied import varied_case
from cranefront.problem import motion, zones
from cranefront.problem.proof import ProofRequest
from tests.cp.selections import random_schedule
from tests.search.odd_cases import odd_case
from tests.support import bundled_front, in_other_units, same_front, yard, yard_data

EXACT = 1e-7


def drawn(seed, containers, cranes, trucks=None):
    if seed % 3 == 0:
        return odd_case(seed, containers, cranes)
    case = varied_case(seed, containers, cranes, rules=seed % 2 == 1, trucks=trucks)
    return case.with_give_way("free")


def numbered(case, ways):
    return tuple(NONE if way is None else way[0] * len(case.cranes) + way[1] for way in ways)


def first_in(routes, assignment, open_zones):
    left = (assignment,)
    while left:
        turn = routes.examine(Batch(left, open_zones, EXACT, 10**7))
        assert not turn.cannot_go_on
        if turn.schedule is not None:
            return turn.schedule
        left = turn.left
    return None


def front_and_zones(routes, assignment):
    points, open_zones = [], zones.whole_space()
    while (schedule := first_in(routes, assignment, open_zones)) is not None:
        points.append(schedule.values)
        open_zones = zones.split(open_zones, np.array(schedule.values) / (1 + EXACT), [0, 1, 2])
    return points, open_zones


def by_routes(case, objectives=cf.OBJECTIVES, **options):
    front = algorithm.cp_front(ProofRequest(case, objectives, **options), engines=("routes",))
    assert front.status == "complete"
    return front


def by_clauses(case):
    return algorithm.cp_front(ProofRequest(case), engines=("clauses",))


def detours():
    """A trolley and a truck that are far quicker with a load."""
    data = yard_data([((0, 0), (0, 1)), ((0, 1), (0, 9)), ((0, 9), (0, 10))], cranes=(0,))
    data["cranes"][0]["trolley_speed_empty"] = 0.1
    yield cf.Case.model_validate(data)
    ends = [(0, 10), (11, 40), (41, 50)]
    data = yard_data([((a, 3), (b, 3)) for a, b in ends], trucks=(0,), speeds=(50, 50))
    data["trucks"][0]["speed_empty"] = 0.1
    for crane in data["cranes"]:
        crane.update(trolley_speed_loaded=1000, trolley_speed_empty=1000)
    yield cf.Case.model_validate(data)


def test_the_table_holds_the_best_route_for_each_measure():
    case, rng = varied_case(4, 5, 2, trucks=1), random.Random(1)
    own, table = costs.costs_of(case), route_table.new_table(5, 2, 2**20)
    for _ in range(20):
        crane, kinds = rng.randrange(2), {rng.randrange(5): rng.randrange(3) for _ in range(5)}
        moves = sum(route_table.with_move(0, i, kind) for i, kind in kinds.items())
        routes = [(15, *order) for order in permutations(3 * i + k for i, k in kinds.items())]
        links = np.array([own.link[crane, r[:-1], r[1:]].sum(axis=0) for r in routes]).min(axis=0)
        links[costs.LOAD] += own.moves["duration"][crane, routes[0]].sum()
        best = table.rows[route_table.entry_of(table, own, crane, moves)]
        assert best[1:] == pytest.approx(links[1:]) and best[0] >= best[costs.LOAD] - 1e-9


def test_no_schedule_beats_the_bounds_of_any_part_of_its_assignment():
    cases = [*detours(), *(drawn(seed, 3, 2, trucks=1) for seed in (1, 2, 5, 6, 7, 9))]
    rng = random.Random(1)
    for case in cases:
        own, least = costs.costs_of(case), {}
        graph = new_graph(own, route_table.new_table(3, len(case.cranes), 2**20))
        for schedule in filter(None, (random_schedule(case, rng) for _ in range(120))):
            ways = ways_in(case, schedule)
            for kept in range(8):
                key = numbered(case, [w if kept >> i & 1 else None for i, w in enumerate(ways)])
                least[key] = np.minimum(least.get(key, math.inf), schedule.values)
        for key, values in least.items():
            makespan = assignments._bound(graph, np.array(key))
            assert all((makespan, *cost_bounds(graph, 0)) <= values), (case, key)


def ways_in(case, schedule):
    number = {crane.id: k for k, crane in enumerate(case.cranes)}
    cranes = {(op.container, op.kind): number[op.crane] for op in schedule.operations}
    return [
        [cranes.get((box.id, kind), cranes.get((box.id, "direct"))) for kind in ("pick", "release")]
        for box in case.containers
    ]


def test_clause_learning_finds_nothing_beyond_the_front_of_an_assignment():
    """Most ways are relays, so trucks run short. Each point is then found from a part of them."""
    for seed in range(20, 40):
        rng = random.Random(seed)
        case = drawn(seed, 5, rng.choice([2, 2, 3, 4]), trucks=rng.choice([1, 2, 2, 3]))
        routes, clauses = RouteEngine(case, cf.OBJECTIVES, 1), Engine(case, cf.OBJECTIVES)
        for _ in range(3):
            choices = [motion.ways_of(case, i) for i in range(5)]
            ways = [rng.choices(own, [1 + 2 * w.is_relay for w in own])[0] for own in choices]
            points, open_zones = front_and_zones(routes, numbered(case, ways))
            fixed = tuple((s, k, True) for s, k in enumerate(np.ravel(ways).tolist()))
            for zone in open_zones.tolist():
                part = Part(tuple(limit * (1 - 1e-6) for limit in zone), fixed)
                while not (outcome := clauses.examine(part)).is_refuted:
                    assert not outcome.schedule or any(outcome.schedule.values >= np.array(zone))
            for values in points[-3:]:
                some = [way if rng.random() < 0.7 else None for way in ways]
                zone = np.array([values]) * (1 + EXACT) + 1e-9
                assert first_in(routes, numbered(case, some), zone), seed


def test_loaded_detours_are_not_lost():
    for case in detours():
        assert same_front(by_routes(case).values, by_clauses(case).values, 3e-6)


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_a_relay_may_yet_come_between_two_others_on_the_cheaper_truck(order):
    data = list(detours())[1].to_dict()
    data["containers"] = [data["containers"][i] for i in order]
    data["trucks"].insert(0, data["trucks"][0] | {"id": "dear", "power": 1000})
    case = cf.Case.model_validate(data)
    known = cf.replay_plan(case, [cf.Task(i, "A", "T1", "B") for i in "123"])
    routes, zone = RouteEngine(case, cf.OBJECTIVES, 1), np.array([known.values]) * (1 + EXACT)
    assert first_in(routes, numbered(case, [(0, 1)] * 3), zone)


@pytest.mark.parametrize(
    "name", ["paper-7", "terminal-6", "notruck-5", "onetruck-4", "rail-4", "threecranes-3"]
)
def test_routes_alone_prove_the_bundled_fronts(name):
    front = by_routes(cf.read_case(name))
    assert same_front(front.values, bundled_front(name)) and front.run["conflicts"] == 0


def test_one_crane_may_not_fill_a_truck_before_it_has_emptied_it():
    moves = [((0, 0), (10, 0)), ((10, 8), (20, 8))]
    case = yard(moves, cranes=(0, 10, 20), trucks=(0,))
    points, _ = front_and_zones(
        RouteEngine(case, cf.OBJECTIVES, 1), numbered(case, [(0, 1), (1, 2)])
    )
    assert min(points)[0] == pytest.approx(2 + 2 + 2 + 4 + 2 + 2 + 2)


def test_equal_trucks_are_tried_once_and_all_are_used():
    case = cf.read_case("paper-4")
    fleet = tuple(case.trucks[0].model_copy(update={"id": f"T{m}"}) for m in range(8))
    four, eight = (case.model_copy(update={"trucks": fleet[:count]}) for count in (4, 8))
    truth = by_clauses(four)
    few, many = by_routes(four), by_routes(eight)
    assert same_front(many.values, truth.values, 3e-6) and many.run["nodes"] < 2 * few.run["nodes"]


@pytest.mark.parametrize("units", [(0, 0, 1e-9), (0, 1, 1), (1, 0, 1e-3), (1, 1, 100)])
def test_rounding_of_routes_does_not_depend_on_the_units(units):
    case, factors = in_other_units(cf.read_case("paper-4"), *units)
    front = by_routes(case)
    assert same_front(front.values / factors, bundled_front("paper-4"))
    assert front.run["conflicts"] == 0


def test_clauses_take_over_where_rounding_blinds_the_routes(monkeypatch):
    monkeypatch.setattr(costs, "_TICKS", 2.0**9)
    monkeypatch.setattr(algorithm, "routes_apply", lambda *_: True)
    front = by_routes(cf.read_case("terminal-4"))
    assert same_front(front.values, bundled_front("terminal-4"))
    assert front.run["nodes"] and front.run["conflicts"]


@pytest.mark.parametrize(("table_bytes", "needs_clauses"), [(2**16, False), (2**9, True)])
def test_a_full_table_is_emptied_and_a_tiny_one_given_up(table_bytes, needs_clauses, monkeypatch):
    monkeypatch.setattr(engine, "MOST_TABLE_BYTES", table_bytes)
    front = by_routes(cf.read_case("paper-5"))
    assert same_front(front.values, bundled_front("paper-5"))
    assert bool(front.run["conflicts"]) == needs_clauses


def test_short_turns_little_patience_and_several_threads_lose_nothing(monkeypatch):
    monkeypatch.setattr(engine, "WORK", 20)
    monkeypatch.setattr(proof, "PATIENCE", 1)
    assert same_front(
        by_routes(cf.read_case("paper-5"), workers=3).values, bundled_front("paper-5")
    )
