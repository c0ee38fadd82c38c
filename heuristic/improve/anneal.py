"""Episodes of simulated annealing (compiled)."""

import math
from typing import NamedTuple

import numpy as np

from cranefront.heuristic.elite import REFUSED, Archive, admit
from cranefront.heuristic.improve.edits import begin, replace_with_scratch
from cranefront.heuristic.improve.moves import propose
from cranefront.heuristic.improve.rebuild import rebuild
from cranefront.heuristic.improve.state import State, adopt, uniform
from cranefront.heuristic.improve.trial import (
    WEIGHTING_FIELDS,
    Weighting,
    decode,
    estimate,
    restore,
    score,
    smoothed_finish,
)
from cranefront.plumbing.arrays import Flags, Indices
from cranefront.plumbing.borrow import borrow
from cranefront.plumbing.compiled import kernel, lean
from cranefront.problem.tables import Record, Records, record
from cranefront.problem.timeline import first_slot, latest

# An episode anneals starts[start_from:start_to] under its weighting, from `hot` down to `cold`.
# `saving` is the mean saving in waiting time, in seconds, that an estimate allows for.
# `sweep` ±1 keeps the first part of the episode to one pass along the rail.
# Each second of lateness adds `late_weight` to the score. A late solution is never a find.
# `rebuilding` is the share of the iterations that goes to the large move.
# With a `width`, a beam search first drafts the start. `unit` is the score of a typical move.
# `patience` is the lag, in seconds, that a crane in that search may still catch up.
EPISODE = record(
    f"{WEIGHTING_FIELDS} hot cold saving late_weight rebuilding unit patience",
    "start_from start_to iterations sweep width",
)

COOLING_STEPS = 32
SWEEP_SHARE = 0.7
REBUILD_COST = 70  # it takes about as long as so many small moves, and counts as that


class Finds(NamedTuple):
    """The solutions behind an archive's new rows."""

    archive: Archive
    tokens: Records  # [row, position]
    sizes: Indices


@kernel
def anneal(solution: State, found: Finds, episodes: Records, starts: Records, stop: Flags) -> int:
    """Run the episodes in turn, until `stop[0]` is set. Returns the iterations made."""
    state, finds, done, credit = borrow(solution), borrow(found), 0, 0.0
    for number in range(len(episodes)):
        episode = episodes[number]
        _restart(state, episode, finds, starts)
        for step in range(COOLING_STEPS):
            progress, sweep = (step + 0.5) / COOLING_STEPS, 0
            if episode["sweep"] and progress < SWEEP_SHARE:
                progress, sweep = progress / SWEEP_SHARE, episode["sweep"]
            temperature = episode["hot"] * (episode["cold"] / episode["hot"]) ** progress
            until = done + (episode["iterations"] + step) // COOLING_STEPS
            while done < until:
                if stop[0]:
                    return done
                is_large = credit >= REBUILD_COST and until - done >= REBUILD_COST
                cost = REBUILD_COST if is_large else 1
                done, credit = done + cost, credit + cost * (episode["rebuilding"] - is_large)
                if rebuild(state, episode) if is_large else propose(state, sweep):
                    allowance = -math.log(1 - uniform(state))
                    threshold = state.status[0]["score"] + temperature * allowance
                    if estimate(state, episode, episode["saving"] * allowance) <= threshold:
                        _try(state, episode, finds, threshold)
    return done


@lean
def _restart(state: State, episode: Record, finds: Finds, starts: Records) -> None:
    status = state.status[0]
    begin(state)
    for index in range(episode["start_from"], episode["start_to"]):
        state.tokens[status["scratch"]] = starts[index]
        status["scratch"] += 1
    replace_with_scratch(state, 0, status["size"])
    _try(state, episode, finds, np.inf)


@lean
def _try(state: State, weighting: Weighting, finds: Finds, threshold: float) -> None:
    if not decode(state, weighting, threshold):
        restore(state)
        return
    status, last, finish = state.status[0], latest(state.line), smoothed_finish(state, weighting)
    row = REFUSED
    if last["lateness"] == 0:
        row = admit(finds.archive, last["makespan"], last["empty_travel"], last["energy"])
    if row != REFUSED:
        finds.sizes[row] = state.line.size[0] - first_slot(state.line)
        for position in range(finds.sizes[row]):
            finds.tokens[row, position] = state.placed[position]
    value = score(weighting, finish, last["empty_travel"], last["energy"])
    value += weighting["late_weight"] * last["lateness"]
    if value > threshold:
        restore(state)
        return
    status["score"], status["finish"] = value, finish
    status["empty_travel"], status["energy"] = last["empty_travel"], last["energy"]
    adopt(state, state.pieces[0]["stop"])
