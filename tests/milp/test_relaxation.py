import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cranefront as cf
from instances.varied import varied_case
from milp.relaxation import rounds
from milp.relaxation.planes import relaxation_planes
from railyard.bounds import Bounds
from tests.support import bounds_hold, bundled_front, yard
from yardkit.watch import Watch


@pytest.mark.parametrize("seconds", [0, 0.05, None])
@pytest.mark.parametrize("name", ["paper-8", "terminal-8", "rail-4", "onetruck-4", "threecranes-3"])
def test_bounds_hold_against_exact_fronts_at_any_time_limit(name, seconds):
    exact = bundled_front(name)
    bounds = Bounds(planes=relaxation_planes(cf.read_case(name), exact, watch=Watch(seconds)))
    assert bounds_hold(bounds, exact) and bounds.lower_bounds()["makespan"] > 0
    if seconds is None:
        assert bounds.lower_bounds()["energy"] > 0.9 * exact[:, 2].min()


@settings(max_examples=60)
@given(st.integers(0, 10**6), st.integers(1, 6), st.sampled_from([1, 2, 2, 2]), st.booleans())
def test_bounds_hold_for_every_feature(seed, containers, cranes, few_hops):
    case = varied_case(seed, containers, cranes)
    exact = cf.exact_front(case, method="search").values
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds, "LISTED_HOPS", 0 if few_hops else rounds.LISTED_HOPS)
        assert bounds_hold(Bounds(planes=relaxation_planes(case, exact[:5])), exact)


def test_the_relaxation_sees_that_a_crane_must_sweep_its_range():
    case = yard([((bay, 0), (bay, 0)) for bay in (-5, 30, 30)], cranes=[0], lift_time=1)
    exact = cf.exact_front(case).values
    floors = Bounds(planes=relaxation_planes(case, exact)).lower_bounds()
    assert floors["empty_travel"] == pytest.approx(40, rel=1e-4)
