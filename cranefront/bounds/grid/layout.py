"""For each pair of cranes, a grid whose nodes say where both gantries are. An arc moves one."""

from itertools import combinations

import numpy as np

from cranefront.bounds.flows.data import rail_places
from cranefront.plumbing.arrays import Indices
from cranefront.problem import motion
from cranefront.problem.case import Case

# A container's layers: it waits, or it rides from the pair's left crane, or from its right one.
WAITING, LAYERS = 0, 3
MAX_SIZE = 3_500_000  # a worker needs about 70 bytes for each
_PER_ARC = 16  # an arc itself takes as much time and memory as so many containers on it


def grid_size(case: Case) -> int:
    """Arcs times containers, at most. It is 0 where there is no relay to carry."""
    cranes, containers, places = len(case.cranes), len(case.containers), len(rail_places(case))
    arcs = cranes * (cranes - 1) * places * (2 * places + containers)
    return arcs * (containers + _PER_ARC) * bool(case.trucks)


def has_grid(case: Case) -> bool:
    return 0 < grid_size(case) <= MAX_SIZE


class Grid:
    """A *step* is a gantry's empty crossing of a stretch, or a direct move to another place.

    A *bundle* holds the arcs of one step in one grid: one for each place of the other gantry.
    """

    def __init__(self, case: Case) -> None:
        places = {x: p for p, x in enumerate(rail_places(case))}
        self.width, self.trucks = len(places), len(case.trucks)
        self.containers, cranes = len(case.containers), range(len(case.cranes))
        self.origins, self.targets = np.array(
            [
                [places[motion.position(case, *slot).x] for slot in (box.origin, box.target)]
                for box in case.containers
            ]
        ).T
        ways = [(i, way) for i in range(self.containers) for way in motion.ways_of(case, i)]
        # As container, first crane and last crane.
        self.ways = np.array([(i, way.first_crane, way.last_crane) for i, way in ways])
        # As crane, the places from and to, and the container or −1.
        self.steps = np.array(
            [
                (k, s + up, s + 1 - up, -1)
                for k in cranes
                for s in range(self.width - 1)
                for up in (0, 1)
            ]
            + [
                (way.first_crane, self.origins[i], self.targets[i], i)
                for i, way in ways
                if not way.is_relay and self.origins[i] != self.targets[i]
            ],
            int,
        ).reshape(-1, 4)
        self.pairs = np.array(list(combinations(cranes, 2)))
        self.nodes = len(self.pairs) * self.width**2
        homes = np.array([places[motion.start_position(case, k).x] for k in cranes])[self.pairs]
        self.starts = (np.arange(len(homes)) * self.width + homes[:, 0]) * self.width + homes[:, 1]

        pair, side, self.step_of = np.nonzero(self.pairs[:, :, None] == self.steps[:, 0])
        _, first, last, own = self.steps[self.step_of].T
        # For each arc:
        self.tails, self.heads = (self.line(pair, side, end).ravel() for end in (first, last))
        self.sides, self.owners = side.repeat(self.width), own.repeat(self.width)

    def line(self, pair: Indices, side: Indices, place: Indices) -> Indices:
        """[n, the other's place]: the nodes at which a pair's left (0) or right crane is there."""
        own, other = place[:, None], np.arange(self.width)
        left, right = np.where(side[:, None], other, own), np.where(side[:, None], own, other)
        return (pair[:, None] * self.width + left) * self.width + right

    def services(self) -> tuple[Indices, Indices, Indices, Indices]:
        """Where a container's path ends, for each way and each grid with a crane of that way.

        Returns the way, the container, the layer and the line of nodes. A direct move to another
        place is left out, as its path ends with its own arc.
        """
        i, first, last = self.ways.T
        picks, releases = (self.pairs == crane[:, None, None] for crane in (first, last))
        is_step = (first == last) & (self.origins != self.targets)[i]
        way, pair = np.nonzero((picks | releases).any(axis=2) & ~is_step[:, None])
        picks, releases, i = picks[way, pair], releases[way, pair], i[way]
        rides = (picks | releases).all(axis=1)
        delivers = releases.any(axis=1)
        side = np.where(delivers, releases[:, 1], picks[:, 1])
        place = np.where(delivers, self.targets[i], self.origins[i])
        return way, i, rides * (1 + picks[:, 1]), self.line(pair, side, place)

    def pickups(self) -> tuple[Indices, Indices, Indices]:
        """Where a container can begin to ride: the container, layer and line of nodes."""
        shape = len(self.pairs), 2, self.containers
        pair, side, i = np.indices(shape).reshape(3, -1)
        return i, 1 + side, self.line(pair, side, self.origins[i])
