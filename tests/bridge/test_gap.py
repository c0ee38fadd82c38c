from dataclasses import replace

import numpy as np
import pytest

import cranefront as cf
from bridge.indicators import indicators_of
from bridge.reach import exact_method_for
from bridge.reference import reference_front
from railyard.bounds import Bounds, Plane
from railyard.front import corners_of
from tests.support import bundled_front

CASE = cf.read_case("paper-3")


def front_of(rows, status="complete", resolution=1e-4, bounds=None):
    points = tuple(cf.Schedule(*map(float, row), 0.0, ()) for row in rows)
    bounds = bounds or Bounds(corners_of(rows, cf.OBJECTIVES, resolution))
    return cf.Front(CASE, points, status, resolution=resolution, bounds=bounds)


REFERENCE = front_of([(10, 40, 100), (20, 0, 200)])


def test_a_gap_is_the_best_share_in_all_objectives_at_once():
    gap = cf.measure_gap([(20, 50, 400), (40, 0, 250), (10, 40, 100)], REFERENCE)
    assert [point.gap_at_least for point in gap.points] == pytest.approx([0.2, 0.2, 0])
    assert all(point.gap_at_most == point.gap_at_least for point in gap.points)
    assert gap.reference == "exact" and "20.0% from optimal" in gap.verdict()


def test_each_objective_alone():
    makespan = cf.measure_gap([(25, 50, 400), (40, 1, 250)], REFERENCE).objectives["makespan"]
    assert (makespan.heuristic, makespan.best, makespan.gap_at_least) == (25, 10, 0.6)


def test_a_coarse_or_unproven_reference_gives_a_range():
    coarse = cf.measure_gap([(20, 80, 200)], front_of([(10, 40, 100)], resolution=0.25)).points[0]
    assert (coarse.gap_at_least, coarse.gap_at_most) == pytest.approx((0.5, 0.6))
    known = front_of([(10, 40, 100)], "heuristic", bounds=Bounds(planes=(Plane((1, 1, 0), 30),)))
    gap = cf.measure_gap([(20, 80, 200)], known)
    assert (gap.points[0].gap_at_least, gap.points[0].gap_at_most) == pytest.approx((0.5, 0.7))
    assert gap.reference == "best known" and "bounds are loose" in str(gap)


def test_indicators_on_a_figure_worked_out_on_paper():
    found = indicators_of(np.array([[5.0, 5, 7]]), np.array([[0.0, 10, 7], [10, 0, 7], [2, 2, 7]]))
    assert found.hypervolume_ratio == pytest.approx(0.6**2 / (0.9**2 + 2 * 0.2 * 0.1))
    assert found.igd_plus == pytest.approx((0.5 + 0.5 + 0.3 * 2**0.5) / 3)
    assert found.epsilon == pytest.approx(0.5)
    assert found.scaling == {"makespan": (0, 10), "empty_travel": (0, 10)}


def test_indicators_with_one_objective_or_none_that_varies():
    one = indicators_of(np.array([[9.0, 1, 1]]), np.array([[5.0, 1, 1]]))
    assert (one.hypervolume_ratio, one.igd_plus, one.epsilon) == pytest.approx((1 / 11, 1, 1))
    assert indicators_of(np.ones((1, 3)), np.ones((1, 3))).hypervolume_ratio == 1


def test_values_that_beat_a_bound_are_impossible_but_rounding_is_excused():
    reference = front_of([(24.4243, 27.7151, 26500.43)])
    rows = [(24.42, 27.72, 26500), (24.3, 27.72, 26500), (99, 0, 1e6)]
    gap = cf.measure_gap(rows, reference)
    assert [point.impossible for point in gap.points] == [False, True, True]
    assert "impossible" in gap.verdict() and not gap.verified


def test_a_checked_schedule_that_beats_a_proof_is_an_alarm():
    with pytest.raises(cf.SolverError, match="beats what was taken as proven"):
        cf.measure_gap(front_of([(5, 5, 5)], "heuristic"), REFERENCE)


def test_fronts_of_different_cases_are_not_compared():
    with pytest.raises(cf.InputError, match="different cases"):
        cf.measure_gap(replace(REFERENCE, case=cf.read_case("paper-4")), REFERENCE)


def test_the_blame_adds_up_to_the_loss():
    gap = cf.find_gap("paper-7", seed=2)
    assert gap.blame.exact and gap.reference_front.run["method"] == "search"
    assert gap.blame.decoder + gap.blame.colony + gap.indicators.hypervolume_ratio == pytest.approx(
        1
    )


@pytest.mark.parametrize(
    ("name", "method"),
    [("paper-4", "milp"), ("threecranes-3", "milp"), ("paper-5", "search"), ("paper-15", None)],
)
def test_the_method_follows_the_size(name, method):
    assert exact_method_for(cf.read_case(name)) == method


def test_a_bracket_contains_the_true_gap(monkeypatch):
    monkeypatch.setattr("bridge.reference.exact_method_for", lambda _: None)
    case = cf.read_case("terminal-8")
    bees = cf.heuristic_front(case)
    gap = cf.measure_gap(bees, reference_front(case, iterations=5_000))
    truth = 1 - (bundled_front("terminal-8")[None] / bees.values[:, None]).max(axis=2).min(axis=1)
    assert gap.reference == "best known"
    for point, true_gap in zip(gap.points, truth, strict=True):
        assert point.gap_at_least - 1e-6 <= true_gap <= point.gap_at_most + 1e-6 < 0.6
