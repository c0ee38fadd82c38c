"""Whole proofs against the bundled fronts, the search, and enumeration through the checker."""

import math

import numpy as np
import pytest

import cranefront as cf
from cranefront.cp import algorithm
from cranefront.cp.engine import Engine
from cranefront.cp.model import stands
from cranefront.cp.parts import Part
from cranefront.cp.solver.search import Solver
from cranefront.instances.varied import varied_case
from cranefront.problem.proof import ProofRequest
from cranefront.search.algorithm import search_front
from tests.cp.selections import every_schedule
from tests.search.odd_cases import odd_case
from tests.support import bounds_hold, bundled_front, in_other_units, matches, same_front, yard

EXACT = 3e-6


def proven(case, objectives=cf.OBJECTIVES, **options):
    front = algorithm.cp_front(ProofRequest(case, objectives, **options), engines=("clauses",))
    assert front.status == "complete"
    return front


def assert_as_the_search(case, objectives=cf.OBJECTIVES):
    ours, theirs = proven(case, objectives), search_front(ProofRequest(case, objectives))
    columns = [cf.OBJECTIVES.index(name) for name in objectives]
    assert bool(ours.points) == bool(theirs.points), case
    if ours.points:
        assert same_front(ours.values[:, columns], theirs.values[:, columns], EXACT), case


def assert_as_enumerated(case):
    every = np.array([schedule.values for schedule in every_schedule(case)])
    assert same_front((front := proven(case)).values, every, EXACT)
    assert bounds_hold(front.bounds, every[:: len(every) // 20 + 1])


def changed(case, group, **keys):
    data = case.to_dict()
    for member in data[group]:
        member.update(keys)
    return cf.Case.model_validate(data)


@pytest.fixture
def cuts(monkeypatch):
    made, add_clause = [], Solver.add_clause
    monkeypatch.setattr(Solver, "add_clause", lambda *call: made.append(add_clause(*call)))
    return made


@pytest.mark.parametrize(
    "name", ["paper-5", "terminal-4", "notruck-5", "onetruck-4", "rail-4", "threecranes-3"]
)
def test_the_bundled_fronts_are_proven_with_hardly_a_cut(name, cuts):
    front = proven(cf.read_case(name))
    assert same_front(front.values, bundled_front(name)) and len(cuts) <= 2


def test_varied_and_odd_cases_agree_with_the_search():
    choices = [cf.OBJECTIVES, ("makespan",), ("empty_travel", "energy"), ("makespan", "energy")]
    for seed in range(12):
        assert_as_the_search(varied_case(seed, 3, 1 + seed % 2, rules=True), choices[seed % 4])
        assert_as_the_search(odd_case(seed, 3, 2 + seed % 2), choices[seed // 3])


def test_nine_containers_agree_with_the_search():
    assert_as_the_search(cf.generate_case(9, seed=4), ("makespan",))


@pytest.mark.parametrize(("seed", "containers", "cranes"), [(0, 3, 3), (1, 2, 3), (2, 2, 4)])
def test_charged_giving_way_among_many_cranes_agrees_with_enumeration(seed, containers, cranes):
    case = varied_case(seed, containers, cranes, trucks=3 - containers)
    assert_as_enumerated(case.with_give_way("charged"))


@pytest.mark.parametrize("give_way", ["free", "charged"])
def test_cranes_may_give_way_in_a_cycle_of_length_zero(give_way):
    """C and then A work within B's long carry, and need exactly as long as it takes."""
    for lift in (0.1, 1.7, 4.9):
        late = {"after": ["2"], "lift_time": 34 - lift, "ready": 3 + 1.3 * lift}
        moves = [
            ((42, 0), (2, 0), {"cranes": ["B"]}),
            ((42, 1), (42, 3), {"cranes": ["C"], "lift_time": lift}),
            ((2, 1), (2, 3), {"cranes": ["A"], **late}),
        ]
        front = proven(yard(moves, cranes=(0, 42, 44), give_way=give_way))
        assert front.values[:, 0].min() == pytest.approx(40 + 0.3 * lift)


def test_fractional_bays_off_any_grid():
    moves = [((math.pi, 0.3), (11 + math.e, 7.1)), ((12.0001, 1 / 3), (math.sqrt(5), 8))]
    options = {"trucks": (math.tau,), "safety_distance": math.sqrt(7), "give_way": "charged"}
    assert_as_enumerated(yard(moves, cranes=(0.1, 9.7), **options))


@pytest.mark.parametrize("units", [(0, 0, 1e-9), (0, 1, 1), (1, 0, 1e-3), (1, 1, 100)])
def test_the_front_does_not_depend_on_the_units(units):
    case, factors = in_other_units(cf.read_case("paper-3"), *units)
    assert same_front(proven(case).values / factors, bundled_front("paper-3"))


def test_huge_ready_times_leave_the_other_objectives_exact():
    case = changed(cf.read_case("paper-3"), "containers", ready=999_999_000.5)
    assert_as_the_search(case, ("empty_travel", "energy"))
    assert_as_the_search(changed(case, "containers", deadline=999_999_040), ("energy",))


def test_an_unused_crane_that_is_ready_very_late_costs_no_precision(cuts):
    data = in_other_units(cf.read_case("paper-4"), 0, 0.5, 1)[0].to_dict()
    data["cranes"].append(data["cranes"][-1] | {"id": "late", "bay": 90, "ready": 1e9})
    without = search_front(
        ProofRequest(cf.Case.model_validate(data | {"cranes": data["cranes"][:2]}))
    )
    front = proven(cf.Case.model_validate(data), ("makespan",))
    assert front.values[0, 0] == pytest.approx(without.values[:, 0].min(), rel=EXACT)
    assert len(cuts) <= 2


def test_zero_powers_one_crane_and_many_equal_trucks():
    case = cf.read_case("paper-3")
    idle = {key: 0 for key in case.to_dict()["cranes"][0] if "power" in key}
    assert_as_the_search(changed(changed(case, "cranes", **idle), "trucks", power=0))
    assert_as_the_search(cf.generate_case(5, cranes=1, trucks=2, seed=1))
    fleet = [case.trucks[0].model_copy(update={"id": f"T{m}"}) for m in range(12)]
    three, twelve = (case.model_copy(update={"trucks": tuple(fleet[:n])}) for n in (3, 12))
    assert same_front(proven(twelve).values, search_front(ProofRequest(three)).values, EXACT)


@pytest.mark.parametrize("seed", [0, 1])
def test_cuts_make_up_for_ticks_that_are_far_too_coarse(seed, cuts, monkeypatch):
    case = cf.generate_case(3, seed=seed)
    due = 1.15 * search_front(ProofRequest(case)).values[:, 0].min()
    monkeypatch.setattr(stands, "unit_for", lambda _: 4.0)
    assert_as_the_search(changed(case, "containers", deadline=due) if seed else case)
    assert len(cuts) > 5


def test_a_schedule_that_lies_in_its_zone_is_not_cut_off():
    case = yard([((0, 0), (5, 0))], cranes=(0,))
    engine, everything = Engine(case, cf.OBJECTIVES), Part((math.inf,) * 3)
    assert [engine.examine(everything).schedule.makespan for _ in range(2)] == [5, 5]


@pytest.mark.parametrize("resolution", [0.02, 0.3, 1])
def test_a_coarse_front_keeps_its_promise(resolution):
    front, exact = proven(cf.read_case("paper-4"), resolution=resolution), bundled_front("paper-4")
    assert matches(front.values, exact, resolution) and bounds_hold(front.bounds, exact)
