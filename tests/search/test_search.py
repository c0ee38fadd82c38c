import os
import signal
from dataclasses import replace

import numpy as np
import pytest

import cranefront as cf
from benchmarks.enumeration import enumerate_front
from cranefront.plumbing.watch import Watch
from cranefront.problem.proof import ProofRequest
from cranefront.search import algorithm, engine, sweep, table_plans
from cranefront.search.algorithm import search_front
from tests.search.odd_cases import odd_case
from tests.support import bounds_hold, bundled_front, matches, same_front

TWO_CRANES = [f"{preset}-{h}" for preset in ("paper", "terminal") for h in range(4, 9)]


@pytest.mark.parametrize("name", [*TWO_CRANES, "paper-3", "rail-4", "onetruck-4", "notruck-5"])
def test_every_bundled_two_crane_front_is_reproduced(name):
    front = cf.exact_front(name, method="search")
    assert front.status == "complete" and same_front(front.values, bundled_front(name), 1e-6)


def test_a_search_from_nothing_equals_plain_enumeration():
    for seed in range(60):
        case = odd_case(seed, 1 + seed % 4)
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


@pytest.mark.parametrize("name", ["threecranes-3", "threecranes-terminal-3"])
def test_three_cranes_with_relays(name):
    front = cf.exact_front(name, method="search")
    assert front.run["method"] == "search" and same_front(front.values, bundled_front(name), 1e-4)


def test_a_change_of_units_changes_no_answer():
    data, exact = cf.read_case("terminal-6").to_dict(), bundled_front("terminal-6")
    for name in ("lift_time", "drop_time", "bay_length", "row_width", "safety_distance"):
        data["yard"][name] *= 1e-3
    for machine in data["cranes"] + data["trucks"]:
        machine.update({name: machine[name] * 1e-9 for name in machine if "power" in name})
    front = cf.exact_front(cf.Case.model_validate(data))
    assert same_front(front.values / [1e-3, 1e-3, 1e-12], exact, 1e-6)


@pytest.fixture
def long_proof(monkeypatch):
    """A weak start and little room, so that a small case takes many rounds and parts."""
    monkeypatch.setattr(algorithm, "PILOT_WIDTHS", (1,))
    monkeypatch.setattr(algorithm, "WIDTHS", ())
    monkeypatch.setattr(algorithm, "LARGE", 0)
    monkeypatch.setattr(algorithm, "MANY_ROUNDS", (0.1, 0.04, 0.018))
    monkeypatch.setattr(engine, "LAYER_BYTES", 20_000)


def test_stopping_after_every_part_tightens_the_bounds_and_reaches_the_front(
    long_proof, monkeypatch
):
    request, exact = ProofRequest(cf.read_case("paper-5")), bundled_front("paper-5")
    exhaust, stops, proven = engine.Engine.exhaust, 0, np.zeros(len(exact))

    def one_part(*arguments):
        finds = exhaust(*arguments)
        request.watch.interrupt()
        return finds

    monkeypatch.setattr(engine.Engine, "exhaust", one_part)
    while (front := search_front(request)).status == "partial":
        assert bounds_hold(front.bounds, exact)
        assert (front.bounds.least_ratios(exact) >= proven).all()
        if resolution := front.run["proven_resolution"]:
            assert matches(front.values, exact, resolution)
        proven, stops = front.bounds.least_ratios(exact), stops + 1
        request = replace(request, resume=front, watch=Watch())
    assert stops > 6 and proven.min() > 0.98 and same_front(front.values, exact, 1e-6)


@pytest.mark.parametrize("cells_per_label", [0.1, 10**9], ids=["the first", "the last"])
@pytest.mark.parametrize("column", range(3))
def test_any_of_several_tables_may_end_a_proof(long_proof, monkeypatch, column, cells_per_label):
    case, objectives = cf.read_case("terminal-6"), (cf.OBJECTIVES[column],)
    monkeypatch.setattr(engine, "LAYER_BYTES", 2**24)
    monkeypatch.setattr(algorithm, "CELLS_PER_LABEL", cells_per_label)
    monkeypatch.setattr(table_plans, "FEW_CELLS", 0)
    monkeypatch.setattr(table_plans, "GROWTH", 1.2)
    monkeypatch.setattr(table_plans, "MOST_BYTES", table_plans.full_plan(case).bytes / 9)
    plans, messages = table_plans.fitting_plans(case, objectives), []
    watch = Watch(progress=lambda message, _: messages.append(message))
    front = search_front(ProofRequest(case, objectives=objectives, watch=watch))
    assert len(plans) > 1 and plans[-1].lanes == 1 and len(plans[-1].classes) < 6
    tables = sum("computing the table" in message for message in messages)
    assert front.status == "complete" and tables == (1 if cells_per_label < 1 else len(plans))
    least = bundled_front("terminal-6")[:, column].min()
    assert front.values[0, column] == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("resolution", [1e-4, 0.03])
def test_rounds_with_relaxed_trucks_keep_their_guarantee(long_proof, resolution):
    case = cf.generate_case(4, preset="terminal", trucks=3)
    front, exact = search_front(ProofRequest(case, resolution=resolution)), enumerate_front(case)
    assert front.status == "complete" and bounds_hold(front.bounds, exact)
    assert matches(front.values, exact, resolution)


def test_progress_shows_the_resolution_proven(long_proof):
    messages = []
    cf.exact_front("paper-5", progress=lambda message, _: messages.append(message))
    assert any("proven at resolution 0.1; proving 0.04" in message for message in messages)


def test_a_cluster_that_loses_a_worker_gives_the_same_front(long_proof):
    from distributed import LocalCluster

    options = {"resolution": 0.02, "workers": 1}
    alone = cf.exact_front("paper-6", **options)
    settings = {"threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}
    with LocalCluster(n_workers=2, silence_logs=50, **settings) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_one(message, _):
            if "parts to go" in message and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        shared = cf.exact_front(
            "paper-6", scheduler=cluster.scheduler_address, progress=kill_one, **options
        )
    assert not victims and shared.status == "complete"
    np.testing.assert_allclose(shared.values, alone.values)


def test_two_threads_give_the_front_of_one(monkeypatch):
    monkeypatch.setattr(sweep, "LABELS_PER_SLICE", 200)
    monkeypatch.setattr(engine, "CELLS_PER_SLICE", 1_000)
    one, two = (cf.exact_front("paper-7", resolution=0.02, workers=n) for n in (1, 2))
    assert one.points == two.points
