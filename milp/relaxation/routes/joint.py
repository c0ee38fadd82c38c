"""The cheapest routes of two cranes together under given prices, with the trucks' rule kept."""

from collections.abc import Iterator
from itertools import takewhile

import numpy as np

from milp.relaxation.routes.costs import FAR, NEVER, SCALE, close_over
from milp.relaxation.routes.gaps import Gaps, Link
from milp.relaxation.routes.network import Walks, walks_of
from milp.relaxation.routes.rows import Prices, Proof, Rows
from milp.relaxation.routes.skew import sweep_skews
from milp.relaxation.routes.sweeps import finish, reprice, sweep
from milp.relaxation.routes.tree import OUT_OF_RANGE, PARKED, SAME, new_tree, relabel
from railyard.case import Case
from yardkit.arrays import Flags, Indices
from yardkit.watch import Watch

MAX_CONTAINERS = 150  # the work of one search grows with the fourth power
NEAR = 6
MAX_SWEEPS = 1000


def has_spine(case: Case) -> bool:
    return (
        len(case.cranes) == 2
        and len(case.trucks) in (1, 2)
        and len(case.containers) <= MAX_CONTAINERS
    )


class JointRoutes:
    """Direct moves need no truck, so each crane's are folded into its links between relays."""

    def __init__(self, rows: Rows) -> None:
        self._rows, self._gaps = rows, Gaps(rows.network)
        self._tree = new_tree(self._gaps.terms)
        self._met = np.zeros_like(self._gaps.allowed)  # pairs on the spine of some walk so far
        self._in_use = 0  # of the states, in this search
        self._sweeps: Iterator[int] = iter(())  # that are left to it

    def cheapest(self, prices: Prices, watch: Watch, *, in_full: bool) -> tuple[Proof, Walks]:
        """Unless `in_full`, only likely gaps are tried, and the proof is a mere estimate."""
        rows, gaps, tree, network = self._rows, self._gaps, self._tree, self._rows.network
        count = network.containers
        prices = prices._replace(rows=prices.rows * (np.arange(len(prices.rows)) <= rows.moved[-1]))
        reduced = rows.reduced_costs(prices)
        gains = -reduced.min(axis=1).clip(max=0).sum()
        unit = (gains + 4 * count + 3 * network.size) / SCALE
        costs = np.floor(reduced / unit).clip(max=NEVER).astype(np.int32)
        costs[:2][~network.allowed] = NEVER
        via, direct_tolls = np.full_like(costs, -1), np.zeros((2, count), np.int64)
        for k in (0, 1):
            close_over(costs[k], via[k], direct_tolls[k], count)
        links = np.array(
            [part[nodes][:, nodes] for part, nodes in zip(costs, gaps.nodes, strict=True)]
        )
        links[:, ~gaps.allowed] = NEVER
        gaps.set_costs(links, rows.proof(prices, 0).weights[2] * network.driving_energy / unit)
        least = self._search(watch, in_full)
        # A schedule pays at most one of each container's tolls, so they come off its price.
        tolls = np.vstack([direct_tolls, tree.tolls[:count]]).max(axis=0)
        prices.rows[rows.moved] -= tolls * unit
        proof = rows.proof(prices, least * unit if least is not None else -np.inf)
        return proof, self._walks(via, direct_tolls)

    def _search(self, watch: Watch, in_full: bool) -> int | None:
        """The least cost with tolls from the start to an end. None if it was not found."""
        gaps, tree, plain = self._gaps, self._tree, self._gaps.terms.barred.size
        self._in_use = len(tree.labels) if in_full else plain
        self._sweeps = takewhile(lambda _: not watch.should_stop(), range(MAX_SWEEPS))
        tree.labels[: self._in_use], tree.parents[plain : self._in_use] = FAR, -1
        tree.tolls[:] = tree.counts[:] = 0
        tree.labels[:plain].reshape(gaps.terms.barred.shape)[gaps.start, PARKED, gaps.parked_at] = 0
        reprice(gaps.terms, tree)
        likely = usable = self._likely()
        # The dear sweeps come last. It is over when neither of them changes anything.
        while self._settle(usable):
            if in_full and self._skews_change_labels():
                usable = likely
            elif in_full and usable is likely:
                usable = gaps.allowed
            else:
                return finish(gaps.terms, tree, usable)
        tree.parents[:plain] = -1
        return None

    def _settle(self, usable: Flags) -> bool:
        terms, tree = self._gaps.terms, self._tree
        tree.passed_on[:] = FAR
        for _ in self._sweeps:
            if relabel(terms, tree, self._in_use, terms.barred.size) == OUT_OF_RANGE:
                break
            if not sweep(terms, tree, usable):
                return True
        return False

    def _skews_change_labels(self) -> bool:
        terms, tree = self._gaps.terms, self._tree
        if self._in_use == terms.barred.size:  # one truck
            return False
        is_same = relabel(terms, tree, self._in_use, self._in_use) == SAME
        return sweep_skews(terms, tree) or not is_same

    def _likely(self) -> Flags:
        """From each spine node, its cheapest gaps to relays and to ends, and those met before."""
        start, likely = self._gaps.start, self._met.copy()
        costs = self._gaps.terms.gl[0, : start + 1].astype(float)
        relays = costs[:, :start] - np.sort(costs[:, :start], axis=0)[:3].mean(axis=0)
        np.put_along_axis(likely[: start + 1], relays.argsort(axis=1)[:, :NEAR], True, axis=1)
        likely[np.arange(start + 1), start + 1 + costs[:, start + 1 :].argmin(axis=1)] = True
        return likely & self._gaps.allowed

    def _walks(self, via: Indices, direct_tolls: Indices) -> Walks:
        steps, nodes = self._tree.steps[: self._tree.counts[0]], self._gaps.nodes.tolist()
        driving, links = [0.0] * self._tree.counts[1], []
        for walk, *step in steps.tolist():
            spine_links, metres = self._gaps.spell_out(*step)
            driving[walk] += metres
            self._met[spine_links[-1][1:]] = True
            for line, tail, head in spine_links:
                link = line, nodes[line][tail], nodes[line][head]
                links += [(walk, *part) for part in _unfolded(via, link)]
        for crane, node in np.argwhere(direct_tolls).tolist():
            links += [(len(driving), *part) for part in _unfolded(via, (crane, node, node))]
            driving.append(0.0)
        return walks_of(links, driving)


def _unfolded(via: Indices, link: Link, below: float = np.inf) -> list[Link]:
    """With the direct moves that lie on it."""
    line, tail, head = link
    if not 0 <= (middle := int(via[link])) < below:
        return [link]
    return _unfolded(via, (line, tail, middle), middle) + _unfolded(
        via, (line, middle, head), middle
    )
