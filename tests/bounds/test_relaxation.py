import json
from pathlib import Path

import numpy as np
import pytest

import cranefront as cf
from cranefront.bounds.flows import tours
from cranefront.bounds.flows.solving import Flows
from cranefront.bounds.grid import cutting
from cranefront.bounds.planes import Relaxed, relaxation_planes
from cranefront.bounds.routes import directions, spine, tightening
from cranefront.bounds.routes.network import Network
from cranefront.bounds.routes.progress import restored, saved_form
from cranefront.bounds.routes.rows import Rows
from cranefront.bridge.references import best_known as reference
from cranefront.bridge.references.best_known import reference_front
from cranefront.instances.varied import varied_case
from cranefront.plumbing.errors import InputError
from cranefront.plumbing.watch import Watch
from cranefront.problem.bounds import Bounds
from cranefront.problem.proof import ProofRequest
from cranefront.search.algorithm import search_front
from tests.support import bundled_front, in_other_units

CASES = Path(__file__).parents[1] / "milp" / "cases"
AMPLE = 600  # seconds; small cases end long before


@pytest.fixture(autouse=True)
def few_branches(monkeypatch):
    monkeypatch.setattr(directions, "MAX_BRANCHES", 3)
    monkeypatch.setattr(spine, "SLACK", 0.01)
    monkeypatch.setattr(cutting, "PERIODS", 1)
    monkeypatch.setattr(cutting, "LEAST_SHARE", 1)
    monkeypatch.setattr(cutting, "MOST_SHARE", 1)


def bounds_of(case, points, seconds=None, **options):
    return Bounds(planes=relaxation_planes(case, points, watch=Watch(seconds), **options).planes)


def hold(bounds, exact):
    return (bounds.least_ratios(exact) <= 1).all()


def front_of(case):
    return cf.exact_front(case, method="search", workers=1).values


@pytest.mark.parametrize("seconds", [0, 0.05, None])
@pytest.mark.parametrize("name", ["paper-8", "terminal-8", "rail-4", "onetruck-4", "threecranes-3"])
def test_bounds_hold_against_exact_fronts_at_any_time_limit(name, seconds):
    exact = bundled_front(name)
    bounds = bounds_of(cf.read_case(name), exact[::20], seconds)
    assert hold(bounds, exact) and bounds.lower_bounds()["makespan"] > 0
    if seconds is None:
        assert bounds.lower_bounds()["energy"] > 0.9 * exact[:, 2].min()


@pytest.mark.parametrize("seed", range(22))
def test_bounds_hold_for_every_feature(seed, monkeypatch):
    cranes = {3: 1, 5: 3, 12: 3, 21: 3}.get(seed, 2)
    case = varied_case(seed, 1 + seed % (7 - cranes), cranes, rules=seed % 4 > 1)
    while not len(exact := search_front(ProofRequest(case)).values):  # it is infeasible
        case = varied_case(seed := seed + 100, len(case.containers), cranes, rules=True)
    monkeypatch.setattr(tours, "LISTED_HOPS", tours.LISTED_HOPS * (seed % 3 > 0))
    bounds = bounds_of(case, exact[len(exact) // 2 :][:1], AMPLE if seed % 2 else None)
    assert hold(bounds, exact) and bounds.lower_bounds()["makespan"] > 0


def test_branching_closes_what_mixed_ways_leave_open(monkeypatch):
    case, exact = cf.read_case("terminal-5"), bundled_front("terminal-5")
    floors, no_flows = [], Relaxed((), {})
    for branches in (1, 16):
        monkeypatch.setattr(directions, "MAX_BRANCHES", branches)
        bounds = bounds_of(case, exact[:1], AMPLE, objectives=("makespan",), earlier=no_flows)
        floors.append(bounds.lower_bounds()["makespan"] / exact[:, 0].min())
    assert floors[0] + 0.02 < floors[1] <= 1


def test_the_flows_prove_nothing_false_from_wrong_duals(monkeypatch):
    case, exact, rng = cf.read_case("paper-5"), bundled_front("paper-5"), np.random.default_rng(1)
    sum_of_rows = Flows._sum_of_rows

    def spoilt(self, duals, *rest):
        return sum_of_rows(self, duals * rng.normal(1, 1e-3, len(duals)), *rest)

    monkeypatch.setattr(Flows, "_sum_of_rows", spoilt)
    flows = Flows(case, with_tours=True)
    planes = [plane for point in exact[::3] if (plane := flows.tangent(point, Watch()))]
    assert planes and hold(Bounds(planes=tuple(planes)), exact)


@pytest.mark.parametrize("name", ["tiny-energy", "tiny-energy-bound", "tiny-time-bound"])
def test_bounds_hold_in_very_small_units(name):
    case = cf.read_case(CASES / f"{name}.json")
    exact = front_of(case)
    assert hold(bounds_of(case, exact[:1], AMPLE), exact)


@pytest.mark.parametrize("seed", range(4))
def test_a_change_of_units_changes_no_bound(seed):
    case = varied_case(seed + 100, 3)
    points = front_of(case)[:2]
    points = np.vstack([points, np.where(np.eye(3), points[0], np.inf)])
    other, factors = in_other_units(case, seed % 2, seed // 2, 10.0 ** (2 - 3 * seed))
    for seconds, within in ((None, 1e-6), (AMPLE, 0.02))[: 1 + (seed == 1)]:
        ours = bounds_of(case, points[:-3], seconds).least_ratios(points)
        theirs = bounds_of(other, points[:-3] * factors, seconds).least_ratios(points * factors)
        assert theirs == pytest.approx(ours, abs=within)


def test_an_interrupted_run_goes_on_where_it_was():
    case, exact = cf.read_case("paper-5"), bundled_front("paper-5")
    points, reports = exact[10:11], []

    def stop_soon(message, _):
        reports.append(message)
        if sum("Tightening" in report for report in reports) == 1:
            watch.interrupt()

    watch = Watch(AMPLE, stop_soon)
    planes, progress = relaxation_planes(case, points, watch=watch)
    earlier = Relaxed(planes, json.loads(json.dumps(progress)))
    later = relaxation_planes(case, points, watch=Watch(AMPLE), workers=2, earlier=earlier)
    before, after = (Bounds(planes=run.planes).least_ratios(exact) for run in (earlier, later))
    assert (before <= after).all() and (after <= 1).all()
    assert all(each["is_settled"] for each in later.progress["aims"])
    assert relaxation_planes(case, points, watch=Watch(AMPLE), earlier=later).planes == later.planes


def test_damaged_progress_costs_time_but_proves_nothing_false():
    case, exact, alone = cf.read_case("paper-4"), bundled_front("paper-4"), ("energy",)
    progress = relaxation_planes(case, exact, alone, Watch(AMPLE)).progress
    (saved,) = progress["aims"]
    saved |= {"is_settled": False, "branches": [], "level": saved["level"] * 2}
    saved["rows"][4:] = saved["rows"][:3:-1]
    for damaged in (progress, progress | {"cuts": [[9, 0, "x"]]}, {"layout": 2}):
        planes = relaxation_planes(case, exact, alone, Watch(AMPLE), earlier=Relaxed((), damaged))[
            0
        ]
        assert hold(Bounds(planes=planes), exact)


def test_progress_of_the_first_release_is_continued():
    case, exact = cf.read_case("paper-5"), bundled_front("paper-5")
    progress = json.loads((Path(__file__).parent / "progress-1.json").read_text())
    rows = Rows(Network(case), np.array(progress["units"]))
    assert saved_form(restored(progress, rows), rows)["cuts"] == progress["cuts"] != []
    later = relaxation_planes(case, exact[10:11], watch=Watch(AMPLE), earlier=Relaxed((), progress))
    assert hold(Bounds(planes=later.planes), exact)
    for old, new in zip(progress["aims"], later.progress["aims"], strict=False):
        assert new["point"] == old["point"] and new["turns"] >= old["turns"]


def test_every_snapshot_holds_and_links_use_time_too_short_for_the_spine(monkeypatch):
    case, exact, snapshots = cf.read_case("paper-5"), bundled_front("paper-5"), []
    monkeypatch.setattr(tightening, "turn_seconds", lambda _, by_spine: 10 * AMPLE)
    monkeypatch.setattr(tightening, "SpineRelaxation", None)
    offer = lambda snapshot: snapshots.append(snapshot())  # noqa: E731
    result = relaxation_planes(case, exact[:1], watch=Watch(AMPLE), offer=offer)
    assert all(hold(Bounds(planes=run.planes), exact) for run in (*snapshots, result))
    assert len(snapshots[0].planes) < len(result.planes)
    assert Bounds(planes=result.planes).lower_bounds()["empty_travel"] > 0.6 * exact[:, 1].min()


def test_a_reference_is_continued_and_loses_nothing(tmp_path, monkeypatch):
    case = cf.generate_case(4)
    monkeypatch.setattr(reference, "exact_method_for", lambda *_: None)
    cf.write_front(reference_front(case, iterations=300), tmp_path / "first.json")
    first = cf.read_front(tmp_path / "first.json")
    second = reference_front(case, earlier=first, iterations=0, watch=Watch(0))
    assert second.run["runs"] == 2 and set(first.bounds.planes) <= set(second.bounds.planes)
    assert (second.values[:, None] <= first.values).all(axis=2).any(axis=0).all()
    with pytest.raises(InputError, match="cannot be continued"):
        reference_front(case, earlier=first, objectives=("energy",))
