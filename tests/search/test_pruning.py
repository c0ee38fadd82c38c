"""Every rule that drops a label, held against plain enumeration."""

import numpy as np
import pytest

import cranefront as cf
from benchmarks.enumeration import enumerate_front
from cranefront.instances.varied import varied_case
from cranefront.plumbing.watch import Watch
from cranefront.problem.bounds import Bounds
from cranefront.problem.front import non_dominated_rows, values_of
from cranefront.problem.objectives import columns_of
from cranefront.search import engine, table_plans
from cranefront.search.applicability import is_quay_makespan
from cranefront.search.engine import Engine
from cranefront.search.moves import problem_of, time_step
from cranefront.search.parts import whole
from tests.search.odd_cases import odd_case
from tests.support import bounds_hold, matches, yard, yard_data

SUBSETS = [cf.OBJECTIVES] * 4 + [cf.OBJECTIVES[j:k] for j, k in [(0, 1), (1, 3), (0, 2), (2, 3)]]


def assert_hidden_points_are_found(case, objectives, seed, *, coarse=False):
    """Hidden among the rest of the front, and then one alone in a zone that just holds it."""
    exact, columns = enumerate_front(case), columns_of(objectives)
    exact = exact[non_dominated_rows(exact, objectives)]
    search = Engine(case, objectives, 1, Watch())
    search.choose_directions(exact)
    search.compute_table(search.plans[seed % len(search.plans)] if coarse else None)
    assert bounds_hold(Bounds(planes=search.planes()), exact), seed
    is_hidden = np.random.default_rng(seed).random(len(exact)) < 0.4
    is_hidden[seed % max(len(exact), 1) :][:1] = True
    corners = exact * np.where(is_hidden, 1 + 1e-7, 1 - 1e-9)[:, None] + 1e-9 * is_hidden[:, None]
    parts, found = [whole(len(case.containers))], []
    while parts:
        finds = search.exhaust(corners, parts.pop())
        parts, found = parts + list(finds.halves), found + list(finds.schedules)
    assert bool(found) == bool(len(exact)), seed
    assert matches(values_of(found)[:, columns], exact[is_hidden][:, columns], 1e-9), seed
    assert not (found and search.has_bottleneck(corners, 1 if seed % 2 else 10**6)), seed
    for point in exact[is_hidden][:1]:
        corners = np.diag(point * (1 + 1e-7) + 1e-9)[columns]
        finds = search.exhaust(corners, whole(len(case.containers)))
        assert finds.schedules or finds.halves, seed


@pytest.mark.parametrize("draw", [odd_case, varied_case])
def test_bounds_and_dominance_lose_no_point(draw):
    for seed in range(160):
        case = draw(seed, 5 if seed % 8 == 0 else 2 + seed % 3, 1 if seed % 11 == 0 else 2)
        assert_hidden_points_are_found(case, SUBSETS[seed // 3 % len(SUBSETS)], seed)


def test_windows_ranges_and_charged_giving_way_lose_no_point():
    for seed in range(160):
        case = varied_case(seed, 2 + seed % 3, rules=True)
        if seed % 4 == 0:
            case = odd_case(seed, 4, 2 + seed % 8 // 4, quay=seed % 8 > 0).with_give_way("charged")
        assert_hidden_points_are_found(case, SUBSETS[seed // 4 % len(SUBSETS)], seed)


def test_tables_over_classes_lose_no_point(monkeypatch):
    monkeypatch.setattr(table_plans, "FEW_CELLS", 0)
    monkeypatch.setattr(table_plans, "GROWTH", 1)
    for seed in range(60):
        case = varied_case(seed, 4, rules=True) if seed % 5 < 3 else odd_case(seed, 4)
        objectives = (cf.OBJECTIVES[seed % 3],)
        if not is_quay_makespan(case, objectives):
            assert_hidden_points_are_found(case, objectives, seed, coarse=True)


@pytest.mark.parametrize("models", [(0, 1, 2), (0, 1, 0), (0, 0)])
def test_twins_and_relaxed_trucks_lose_no_point(models):
    """Slow trucks, so that it matters which one goes."""
    for seed in range(8):
        data = cf.generate_case(3 + (len(models) == 2), trucks=len(models), seed=seed).to_dict()
        rates = np.random.default_rng(seed).uniform([0.5, 0.5, 10], [4, 4, 300], (3, 3))
        for truck, model in zip(data["trucks"], models, strict=True):
            truck.update(zip(["speed_loaded", "speed_empty", "power"], rates[model], strict=True))
        assert_hidden_points_are_found(cf.Case.model_validate(data), SUBSETS[seed], seed)


def test_the_bounds_for_a_quay_lose_no_point(monkeypatch):
    monkeypatch.setattr(engine, "BOTTLENECK_SIZES", (2, 3))
    for seed in range(120):
        case = odd_case(seed, 4 + seed % 2, 1 + seed // 2 % 4, quay=True)
        assert_hidden_points_are_found(case, ("makespan",) if seed % 3 else cf.OBJECTIVES, seed)


def test_a_task_that_is_a_short_cut_is_not_left_out(monkeypatch):
    monkeypatch.setattr(engine, "BOTTLENECK_SIZES", (2,))
    in_place = [((bay, row), (bay, row), {"lift_time": 1}) for bay, row in [(0, 0), (1, 8)]]
    data = yard_data([*in_place, ((2, 0), (2, 8))], cranes=(0,))
    data["cranes"][0]["trolley_speed_empty"] = 0.1
    assert_hidden_points_are_found(cf.Case.model_validate(data), ("makespan",), 0)


def test_conflict_branching_loses_no_point(monkeypatch):
    monkeypatch.setattr(engine, "may_yield_in_a_circle", lambda *_: True)
    for seed in range(60):
        case = odd_case(seed, 3 + seed % 2) if seed % 3 else varied_case(seed, 3, rules=True)
        assert_hidden_points_are_found(case.with_give_way("free"), cf.OBJECTIVES, seed)


def test_corners_of_an_earlier_sweep_close_nothing_later():
    search, low = Engine(cf.read_case("paper-3"), cf.OBJECTIVES, 1, Watch()), np.ones((1, 3))
    assert not search.exhaust(low, whole(3)).schedules
    assert search.exhaust(1e9 * low, whole(3)).schedules


def test_splitting_into_parts_loses_no_point(monkeypatch):
    monkeypatch.setattr(engine, "LAYER_BYTES", 300)
    for seed in range(5):
        assert_hidden_points_are_found(odd_case(seed, 4), cf.OBJECTIVES, seed)


@pytest.mark.parametrize(("times", "step"), [((3, 5), 1), ((3, 5.25), 0.25), ((3, np.pi), 0)])
def test_the_time_step(times, step):
    case = yard([((bay, 0), (bay, 0), {"lift_time": t}) for bay, t in enumerate(times)])
    assert time_step(problem_of(case)) == pytest.approx(step)


def test_the_time_step_divides_ready_times_lags_and_drives():
    def step(own=None, **options):
        moves = [((4, 0), (4, 0), {"lift_time": 3, **(own or {})}), ((4, 0), (4, 2))]
        return time_step(problem_of(yard(moves, cranes=(0, 8), **options)))

    assert step() == 1
    assert step({"ready": 20.5}) == 0.5
    assert step(safety_distance=2.25) == 0.25
    assert step(trucks=[3]) == pytest.approx(0.2)


@pytest.mark.parametrize("ready", [0.1, 987_654_321.1])
def test_deadlines_that_are_met_exactly_are_met(ready):
    ends = ready + np.cumsum([0.7] * 3)
    own = [{"lift_time": 0.7, "ready": ready, "deadline": end} for end in ends.tolist()]
    case = yard([((0, 0), (0, 0), extras) for extras in own])
    assert Engine(case, cf.OBJECTIVES, 1, Watch()).exhaust(np.empty((0, 3)), whole(3)).schedules
