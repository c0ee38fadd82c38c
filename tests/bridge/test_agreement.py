import json
from dataclasses import replace

import pytest

import cranefront as cf
from cranefront.bridge.verification import agreement
from cranefront.bridge.verification.trials import exact_milp
from cranefront.instances.scope import OPTIONAL_RULES, features_of
from cranefront.plumbing.watch import Watch


def test_large_fleets_and_every_rule_are_among_the_cases():
    cases = [agreement.trial_of(seed, 5).case for seed in range(60)]
    assert {(len(c.cranes), len(c.trucks)) for c in cases} >= {(2, 2), (3, 2), (4, 4)}
    assert set().union(*map(features_of, cases)) >= OPTIONAL_RULES
    assert any(case.is_charged for case in cases)


def test_a_second_run_goes_on_and_tries_disagreements_again(tmp_path, monkeypatch):
    file, real, asked = tmp_path / "agree.json", exact_milp.milp_front, []

    def milp_front(request, plain):
        asked.append(request.case.name)
        front = real(request, plain=plain)
        return replace(front, points=()) if request.case.name == wrong else front

    monkeypatch.setattr(exact_milp, "milp_front", milp_front)
    trials = [agreement.trial_of(seed, 2) for seed in range(4)]
    wrong = trials[2].case.name
    first = cf.compare_methods(3, containers=2, output=file)
    assert [c.seed for c in first.disagreements] == [2] and "seed 2" in str(first)
    wrong, asked = None, []
    second = cf.compare_methods(4, containers=2, output=file)
    assert set(asked) == {trials[2].case.name, trials[3].case.name}
    assert len(second.comparisons) == 4 and not second.disagreements
    assert len(json.loads(file.read_text())["comparisons"]) == 4


def test_another_file_is_not_overwritten(tmp_path):
    (file := tmp_path / "notes.json").write_text('{"comparisons": [1]}')
    with pytest.raises(cf.InputError, match="not written by `agree`"):
        cf.compare_methods(1, output=file)
    assert file.read_text() == '{"comparisons": [1]}'


@pytest.mark.parametrize("seed", [44, 1852])
def test_start_times_hold_where_two_longest_paths_tie_but_for_rounding(seed):
    [comparison] = agreement.agreement(range(seed, seed + 1), 5, Watch()).comparisons
    assert comparison.agrees, comparison.failure


@pytest.mark.parametrize("faulty", agreement.ENGINES)
def test_a_point_that_an_engine_of_cp_loses_is_a_disagreement(faulty, monkeypatch):
    def losing(request, engines, real=agreement.cp_front):
        front = real(request, engines=engines)
        return replace(front, points=()) if faulty in engines else front

    monkeypatch.setattr(agreement, "cp_front", losing)
    assert len(cf.compare_methods(1, containers=2, seed=2).disagreements) == 1
