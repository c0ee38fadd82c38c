from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cranefront as cf
from benchmarks.enumeration import enumerate_front
from frontsearch import algorithm
from frontsearch.algorithm import search_front
from instances.varied import varied_case
from railyard.proof import ProofRequest
from tests.support import bounds_hold, bundled_front, matches, same_front, yard
from yardkit.watch import Watch

TWO_CRANES = [f"{preset}-{h}" for preset in ("paper", "terminal") for h in range(4, 9)]


@pytest.mark.parametrize("name", [*TWO_CRANES, "paper-3", "rail-4", "onetruck-4", "notruck-5"])
def test_every_bundled_two_crane_front_is_reproduced(name):
    front = cf.exact_front(name, method="search")
    assert front.status == "complete" and same_front(front.values, bundled_front(name), 1e-6)


@settings(max_examples=250)
@given(st.integers(0, 10**6), st.integers(1, 5), st.sampled_from([1, 2, 2, 2]))
def test_bounds_and_dominance_lose_nothing_against_plain_enumeration(seed, containers, cranes):
    case = varied_case(seed, containers, cranes)
    assert same_front(search_front(ProofRequest(case)).values, enumerate_front(case), 1e-8)


def test_the_two_methods_agree():
    agreement = cf.compare_methods(24, containers=3)
    assert len(agreement.comparisons) == 24 and not agreement.disagreements


@pytest.mark.parametrize("columns", [[0], [1], [2], [0, 2]])
def test_any_subset_of_objectives(columns):
    front = cf.exact_front(
        "paper-6", method="search", objectives=[cf.OBJECTIVES[j] for j in columns]
    )
    assert same_front(front.values[:, columns], bundled_front("paper-6")[:, columns], 1e-6)


def test_a_coarse_resolution_keeps_its_guarantee():
    front, exact = (
        cf.exact_front("paper-6", method="search", resolution=0.05),
        bundled_front("paper-6"),
    )
    assert matches(front.values, exact, 0.05) and bounds_hold(front.bounds, exact)


def test_three_cranes_are_refused_unless_start_times_order_everything():
    with pytest.raises(cf.InputError, match="three or more cranes"):
        cf.exact_front("threecranes-3", method="search")
    tasks = [
        ((bay, 0), (bay, 0), {"lift_time": t})
        for bay, t in [(2, 9), (3, 5), (4, 7), (5, 8), (7, 3)]
    ]
    quay = yard(tasks, cranes=(1, 4, 7), speeds=(1, 0.5, 2))
    assert same_front(cf.exact_front(quay, method="search").values, cf.exact_front(quay).values)


def test_a_memo_that_is_always_full_costs_only_time(monkeypatch):
    monkeypatch.setattr(algorithm, "MEMO_BYTES", 0)
    assert same_front(
        cf.exact_front("paper-5", method="search").values, bundled_front("paper-5"), 1e-6
    )


@pytest.mark.parametrize("states", [7, 300])
def test_stopping_after_every_few_states_and_resuming_reaches_the_same_front(monkeypatch, states):
    name = "paper-4" if states < 100 else "paper-5"
    request, explore, stops = ProofRequest(cf.read_case(name)), algorithm.explore, 0

    def one_slice(*arguments):
        explore(*arguments[:-1], states * (1 + stops // 20))
        request.watch.interrupt()

    monkeypatch.setattr(algorithm, "explore", one_slice)
    monkeypatch.setattr(algorithm, "BRANCHES", 1)
    while (front := search_front(request)).status == "partial":
        assert bounds_hold(front.bounds, bundled_front(name))
        request, stops = replace(request, resume=front, watch=Watch()), stops + 1
    assert stops > 10
    np.testing.assert_allclose(front.values, search_front(ProofRequest(request.case)).values)
