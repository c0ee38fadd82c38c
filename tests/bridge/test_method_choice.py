"""`auto` takes a method that can answer, and turns to CP where the search cannot."""

import pytest

import cranefront as cf
from cranefront.bridge.references.method_choice import fastest_method, obstacle_of
from cranefront.search import algorithm
from tests.support import bundled_front, same_front


@pytest.mark.parametrize("give_way", ["free", "charged"])
@pytest.mark.parametrize(("cranes", "trucks"), [(1, 0), (2, 2), (2, 12), (3, 0), (3, 3), (5, 4)])
def test_the_fastest_method_is_one_that_will_begin(cranes, trucks, give_way):
    for containers in (3, 12, 24):
        case = cf.generate_case(containers, cranes=cranes, trucks=trucks).with_give_way(give_way)
        for objectives in (cf.OBJECTIVES, ("makespan",), ("energy",)):
            assert obstacle_of(case, fastest_method(case, objectives), objectives) is None


def test_auto_proves_charged_giving_way_among_three_cranes():
    front = cf.exact_front(cf.read_case("threecranes-3").with_give_way("charged"), workers=1)
    assert (front.status, front.run["method"]) == ("complete", "cp")


def test_a_table_that_does_not_fit_leaves_the_proof_to_cp():
    case = cf.generate_case(12, seed=1)
    front = cf.exact_front(case, objectives="makespan", resolution=1, memory="1M", workers=1)
    assert (front.status, front.run["method"]) == ("complete", "cp")


@pytest.mark.parametrize(("seconds", "method"), [(60, "cp"), (0, "search")])
def test_the_search_finishes_what_a_first_try_of_cp_does_not(monkeypatch, seconds, method):
    monkeypatch.setattr("cranefront.bridge.references.method_choice._LARGE", 6)
    monkeypatch.setattr("cranefront.bridge.references.proving.FIRST_TRY_SECONDS", seconds)
    front = cf.exact_front("paper-6", objectives="makespan", workers=1)
    assert (front.status, front.run["method"]) == ("complete", method)
    assert front.values[0, 0] == pytest.approx(bundled_front("paper-6")[:, 0].min(), rel=1e-6)


def test_cp_goes_on_when_the_search_runs_out_of_memory(cli, monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(algorithm.Engine, "compute_table", fail)
    monkeypatch.setattr("cranefront.bridge.references.proving.fastest_method", lambda *_: "search")
    status, output = cli("exact", "paper-5", "-o", "f.json", "--workers=1")
    front = cf.read_front("f.json")
    assert status == 0 and "ran out of memory" in output and front.run["method"] == "cp"
    assert front.status == "complete" and same_front(front.values, bundled_front("paper-5"))
