from concurrent.futures import wait

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cranefront as cf
from cranefront.heuristic.improve import algorithm, planning
from cranefront.instances.varied import varied_case
from tests.support import bundled_front, matches, same_front, yard


def improve(case, iterations, **options):
    return cf.heuristic_front(case, algorithm="improve", iterations=iterations, **options)


@pytest.mark.parametrize("name", ["paper-5", "terminal-5", "rail-4", "onetruck-4", "threecranes-3"])
def test_it_finds_small_exact_fronts(name):
    assert same_front(improve(name, 2_000_000).values, bundled_front(name))


def test_a_seed_and_a_budget_fix_the_result_on_any_number_of_cores():
    one, three, other = (
        improve("paper-30", 200_000, seed=s, workers=w) for s, w in [(5, 1), (5, 3), (6, 1)]
    )
    assert one.points == three.points != other.points


def test_it_dominates_emoabc_at_the_papers_size():
    assert matches(improve("paper-30", 2_000_000).values, cf.heuristic_front("paper-30").values)


@settings(max_examples=40)
@given(st.integers(0, 10**6), st.integers(1, 14), st.integers(1, 4))
def test_every_feature_gives_checked_schedules(seed, containers, cranes):
    case = varied_case(seed, containers, cranes)
    front = improve(case, 20_000, seed=seed)
    assert front.points and all(cf.check_schedule(case, p.operations) == p for p in front)


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(20, 30), st.integers(2, 4), st.booleans())
def test_rebuilding_loses_no_container_and_keeps_every_rule(seed, containers, cranes, rules):
    case = varied_case(seed, containers, cranes, rules=rules)
    front = improve(case, 100_000, seed=seed)
    assert front.points or case.has_deadlines
    assert all(cf.check_schedule(case, p.operations) == p for p in front)


def test_rebuilding_fits_relays_in_better_than_the_small_moves_do(monkeypatch):
    def least_energy():
        return improve("terminal-120", 1_000_000, objectives="energy").values[0, 2]

    rebuilt = least_energy()
    monkeypatch.setattr(planning, "REBUILDING", 0)
    assert rebuilt < 0.99 * least_energy()


def test_one_objective_gives_one_point_and_a_quay_is_solved():
    times = [12, 41, 34, 6, 56, 3, 37, 48]
    case = yard(
        [((2 + n // 2 * 2, 0),) * 2 + ({"lift_time": t},) for n, t in enumerate(times)],
        cranes=(1, 5, 9),
    )
    best = cf.exact_front(case, method="search", objectives="makespan")
    assert improve(case, 300_000, objectives="makespan").values[:, 0] == pytest.approx(
        best.values[:, 0]
    )


@pytest.mark.parametrize("looks", range(2, 6))
def test_time_that_runs_out_between_two_looks_plans_no_negative_round(monkeypatch, looks):
    clock, planned, plan = iter([0.01] * looks), [], planning.Planner.next_round

    def next_round(planner, jobs, budget, left):
        planned.append(left)
        return plan(planner, jobs, budget, left)

    monkeypatch.setattr(algorithm._Search, "seconds_left", lambda _: next(clock, -0.01))
    monkeypatch.setattr(algorithm, "wait", lambda futures, timeout: wait(futures))
    monkeypatch.setattr(planning.Planner, "next_round", next_round)
    assert cf.heuristic_front("paper-6", algorithm="improve", time_limit=60).points
    assert len(planned) == looks and min(planned) >= 0


@pytest.mark.parametrize("algorithm", ["emoabc", "improve", "nsga2"])
@pytest.mark.parametrize("containers", [1, 2000])
def test_no_time_at_all_still_gives_a_front(algorithm, containers):
    front = cf.heuristic_front(cf.generate_case(containers), algorithm=algorithm, time_limit=0)
    assert len(front.points[0].operations) >= containers


def test_it_comes_close_to_the_least_makespan_of_four_cranes():
    """The small moves alone stay a third above it."""
    case = cf.generate_case(12, preset="terminal", cranes=4, trucks=4, seed=1)
    found = improve(case, 600_000, objectives="makespan")
    proven = cf.exact_front(case, objectives="makespan", resolution=0.1, workers=1)
    assert proven.status == "complete"
    assert found.values[0, 0] < 1.1 * proven.values[0, 0]
