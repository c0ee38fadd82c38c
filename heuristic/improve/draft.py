"""A fresh order for an episode to start from, by beam search."""

import numpy as np
from numpy.random import Generator

from cranefront.heuristic.improve.beam import new_beam, search
from cranefront.heuristic.improve.state import TOKEN
from cranefront.plumbing.arrays import Flags, Floats
from cranefront.problem.tables import DIRECT, PICK, RELEASE, Record, Records, Tables

# In units of a typical move:
MOST_PRICE = 0.15  # what a partial order earns for getting a long haul out of the way
PRICE_NOISE = 0.01  # so that no two drafts are alike
MOST_TRAIL = 500_000  # partial orders in one search, for the sake of memory


def iterations_per_width(tables: Tables) -> int:
    """One unit of width takes about as long as so many small moves, and counts as that."""
    containers, cranes = len(tables.moves), len(tables.cranes)
    return int(containers * cranes * (2 + len(tables.trucks) / 4 + containers * cranes / 160)) + 1


def affordable_width(tables: Tables, iterations: float) -> int:
    return int(min(iterations / iterations_per_width(tables), MOST_TRAIL / 2 / len(tables.moves)))


def draft(tables: Tables, episode: Record, rng: Generator, stop: Flags) -> Records:
    """An order for the episode's weights, from a beam of its width. Empty if `stop[0]` was set."""
    beam, tokens = (
        new_beam(tables, int(episode["width"]), rng),
        np.zeros(2 * len(tables.moves), TOKEN),
    )
    costs = _way_costs(tables, episode, rng)
    return tokens[search(beam, np.array([episode]), costs, tokens, stop) :]


def _way_costs(tables: Tables, episode: Record, rng: Generator) -> Floats:
    """What each way's own moves add to the score, less the container's price.

    Partial orders of different containers are compared, so a price is about what the container
    must cost in any order. The prices' excess over that sums to 0: or picks, which earn a whole
    price for half a container, would seem better or worse than direct moves.
    """
    moves, cranes = tables.moves, np.arange(len(tables.cranes))
    own = episode["makespan_weight"] * moves["duration"] / len(cranes)
    own = np.where(moves["allowed"], own + episode["energy_weight"] * moves["energy"], np.inf).T
    costs = own[:, None, PICK] + own[None, :, RELEASE]
    costs[cranes, cranes] = own[:, DIRECT]
    metres = np.abs(moves["last_x"] - moves["first_x"])[:, DIRECT, 0]
    per_metre = min(tables.trucks["loaded_pace"] * tables.trucks["power"], default=0.0)
    hauls = (cranes[:, None] != cranes)[..., None] * episode["energy_weight"] * per_metre * metres
    least = (costs + hauls).min(axis=(0, 1))
    excess = np.minimum((own[:, DIRECT].min(axis=0) - least) / 2, MOST_PRICE * episode["unit"])
    excess += PRICE_NOISE * episode["unit"] * rng.random(len(moves))
    return np.ascontiguousarray(costs - (least + excess - excess.mean()))
