"""The beam search behind drafts, and the heads and tails behind rebuilding."""

import numpy as np
import pytest

import cranefront as cf
from cranefront.heuristic.improve import planning, shortlist, slack
from cranefront.heuristic.improve.anneal import EPISODE
from cranefront.heuristic.improve.draft import draft
from cranefront.heuristic.improve.insertion import insert
from cranefront.heuristic.improve.state import new_state, scratch_start
from cranefront.instances.varied import varied_case
from cranefront.problem.replay import schedule_of_steps
from cranefront.problem.tables import STEP, record, tables_of
from cranefront.problem.timeline import NONE


def episode_of(**fields):
    episode = np.zeros(1, EPISODE)[0]
    for name, value in ({"width": 8, "unit": 1, "patience": 20} | fields).items():
        episode[name] = value
    return episode


def drafted(case, episode, stop=False):
    return draft(tables_of(case), episode, np.random.default_rng(1), np.array([stop]))


def checked(case, tokens):
    return schedule_of_steps(case, tables_of(case), tokens[list(STEP.names)].astype(STEP))


def test_a_shortlist_keeps_the_best_offer_of_the_best_keys():
    rng, best = np.random.default_rng(1), {}
    lists = shortlist.new_shortlists(1, 10, record(integers="number"))
    for number, key in enumerate(rng.integers(60, size=300) * 32):  # many share a bucket
        value = rng.random()
        best[key] = min(best.get(key, (1, 0)), (value, number))
        if value < lists.cutoffs[0] and (place := shortlist.offer(lists, 0, key, value)) != NONE:
            lists.entries[0, place] = number
    shortlist.cut(lists, 0)
    kept = lists.entries[0, : lists.sizes[0]]["number"]
    assert sorted(kept) == sorted(number for _, number in sorted(best.values())[:10])


def test_a_draft_passes_the_checker_under_every_rule_but_deadlines():
    cases = [
        varied_case(seed, 1 + seed % 14, 1 + seed % 4, rules=seed % 3 > 0) for seed in range(90)
    ]
    cases = [case for case in cases if not case.has_deadlines]
    assert len(cases) > 40
    for case in cases:
        checked(case, drafted(case, episode_of(makespan_weight=1, travel_weight=1)))


def test_a_wide_beam_finds_the_least_empty_travel_of_a_small_case():
    case = cf.generate_case(5, preset="terminal")
    found = checked(case, drafted(case, episode_of(travel_weight=1, width=2000, unit=0)))
    annealed = cf.heuristic_front(case, algorithm="improve", iterations=200_000)
    assert found.empty_travel == pytest.approx(annealed.values[:, 1].min())


def test_a_stopped_draft_is_empty():
    assert len(drafted(cf.generate_case(5), episode_of(travel_weight=1), stop=True)) == 0


def test_drafts_find_far_less_empty_travel_than_annealing_alone(monkeypatch):
    def least_travel():
        options = {"algorithm": "improve", "objectives": "empty_travel", "iterations": 1_000_000}
        return cf.heuristic_front("terminal-120", **options).values[0, 1]

    with_drafts = least_travel()
    monkeypatch.setattr(planning, "DRAFTING", 0)
    assert with_drafts < 0.5 * least_travel()


@pytest.mark.parametrize(("preset", "cranes"), [("paper", 2), ("terminal", 2), ("paper", 3)])
@pytest.mark.filterwarnings("ignore:overflow")  # the random numbers wrap around
def test_heads_and_tails_follow_insertions_and_give_the_makespan(preset, cranes):
    case = cf.generate_case(12, preset=preset, cranes=cranes)
    state, whole = (new_state(tables_of(case), np.random.default_rng(1)) for _ in range(2))
    episode, changed = episode_of(makespan_weight=1, energy_weight=0.01), (0, 0)
    state.status[0]["scratch"] = scratch_start(state)
    for container in range(12):
        slack.trace_heads(state, changed[0])
        slack.trace_tails(state, changed[1])
        changed = insert(state, episode, container)
    slack.trace_heads(state, changed[0])
    slack.trace_tails(state, changed[1])
    size, offset = slack.scratch_size(state), slack.tail_offset(state)
    whole.tokens[:], whole.status[:] = state.tokens, state.status
    slack.trace_heads(whole, 0)
    slack.trace_tails(whole, size)
    assert size > 12  # there are relays
    assert (state.heads[:, : size + 1] == whole.heads[:, : size + 1]).all()
    assert (state.tails[:, offset:] == whole.tails[:, offset:]).all()
    makespan = checked(case, state.tokens[scratch_start(state) :][:size]).makespan
    assert state.heads["time"][:, size].max() == pytest.approx(makespan, rel=0.03)
    assert 0.8 * makespan < state.tails["time"][:, offset].max() <= makespan * 1.001
