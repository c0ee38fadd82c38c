"""What to anneal next: long hot episodes look for new ground, and short ones fill in the front."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from cranefront.heuristic.elite import Elite, directions
from cranefront.heuristic.improve.anneal import EPISODE
from cranefront.heuristic.improve.draft import affordable_width, iterations_per_width
from cranefront.heuristic.improve.start import sweep_solution, timed_solutions
from cranefront.heuristic.improve.trial import WEIGHTING_FIELDS
from cranefront.plumbing.arrays import Floats, Indices
from cranefront.problem.case import Case
from cranefront.problem.tables import DIRECT, PICK, RELEASE, Records, Tables

# Temperatures, in units of a typical move.
HOT, WARM, COLD = 0.35, 0.1, 0.03
SAVING = 0.3  # the saving in waiting that an estimate allows for, in the same units
PATIENCE = 4.0  # the lag that a crane in a draft may still catch up, in the same units
SMOOTHING = 0.3
SHARPNESS = 6.0
LONG_SHARE = 0.5  # the most of the whole budget that one round of long episodes takes
LARGE = 40  # containers. Beyond this, good solutions are too dear to anneal from the start again
# There, the first long round sets the schedules' shape. Later ones are shorter and start cooler.
FIRST_SHARE, LATER_SHARE, REHEAT, LARGE_COLD = 0.3, 0.1, (0.4, 0.7), 0.05
REBUILDING, REBUILT_FROM = 0.65, 8  # the large move's share, from so many containers on
DRAFTED_FROM = 20  # containers
# From there on: the share of later long episodes that may start from a draft, the share of
# their iterations that goes to it, and their temperatures.
DRAFTED, DRAFTING, DRAFT_HOT, DRAFT_COLD = 0.7, 0.45, 0.1, 0.03
# Where a relay saves more than this share of a typical move, nearly all containers go by relay.
# There are then no chains of direct moves to find, and annealing does better than a draft.
MOST_RELAY_SAVING = 0.25
NARROWEST = 4  # a narrower beam is not worth its time
JOB_ITERATIONS = 100_000  # short episodes are bundled to this, so that Python stays idle
LATE_WEIGHTS = (0.5, 30.0)  # lateness against a typical move of that length: drawn in between


class Round(NamedTuple):
    jobs: list[Records]  # of EPISODE
    starts: Records  # of TOKEN


class Planner:
    def __init__(self, case: Case, tables: Tables, elite: Elite, rng: Generator) -> None:
        self._elite, self._rng, self._containers = elite, rng, len(case.containers)
        self._tables, self._units = tables, _typical_move(tables)
        sweeps = ((1, False), (-1, False), (1, True))
        self._firsts = [sweep_solution(case, tables, way, relays=relays) for way, relays in sweeps]
        self._firsts += (timed := timed_solutions(case, tables))
        self._has_deadlines = case.has_deadlines
        # Where containers hardly move along the rail, as at a quay, one pass is often optimal.
        direct = tables.moves[:, DIRECT, 0]
        self._sweeping_pays = not timed and (
            np.median(np.abs(direct["last_x"] - direct["first_x"])) <= tables.safety
        )
        # The large move pays where relays must be fitted in. It is blind to time windows.
        has_relays = tables.moves["allowed"][:, PICK].any() and not self._sweeping_pays
        self._rebuilding = (
            REBUILDING * (has_relays and not timed) * (self._containers >= REBUILT_FROM)
        )
        self._may_draft = not (timed or self._sweeping_pays) and self._containers >= DRAFTED_FROM
        self._long_total = self._short_total = self._feasibility_total = 0
        self._is_large = self._containers > LARGE
        # In a fuller yard, neighbours are nearer, and a good order freezes at a lower temperature.
        self._fineness = min(1, LARGE / self._containers) ** 0.5

    def first_round(self) -> Round:
        """Only evaluates the first solutions."""
        count = len(self._firsts)
        episodes = self._episodes(np.ones((count, 3)), np.zeros((count, 3)), np.zeros(count), 1, 1)
        return self._round(episodes, np.arange(-count, 0), 1)

    def pilot_iterations(self, jobs: int) -> int:
        """A fraction of a second's worth."""
        return jobs * 4 * max(2_000_000 // (self._containers + 100), 1)

    def next_round(self, jobs: int, budget: int, left: int) -> Round:
        """`left` of the `budget` iterations remain."""
        if not self._elite.solutions:
            return self._feasibility_round(jobs, left)
        share = LATER_SHARE if self._long_total else FIRST_SHARE
        share = share if self._is_large else LONG_SHARE
        long = min(4 * self._containers**4 + 2_000, int(share * budget / jobs) + 1)
        may_explore = self._short_total > self._long_total or self._is_large
        if self._short_total and may_explore and left >= 1.25 * jobs * long:
            return self._long_round(
                jobs, long, min(max(JOB_ITERATIONS // long, 1), left // (jobs * long))
            )
        if self._is_large and not self._short_total:  # it only has to show the objectives' ranges
            left = min(left, self.pilot_iterations(jobs))
        short = int(min(20 * self._containers**2 + 200, left / jobs / 4 + 1))
        return self._short_round(jobs, short, max(min(JOB_ITERATIONS, left // jobs) // short, 1))

    def _feasibility_round(self, jobs: int, left: int) -> Round:
        """While no solution meets the deadlines, little else counts. Each round is longer."""
        iterations = min(
            max(20 * self._containers**2, self._feasibility_total // jobs), left // jobs + 1
        )
        self._feasibility_total += jobs * iterations
        weights = np.tile(np.array([1, 0.1, 0.1]) / self._units, (jobs, 1))
        heat = 2 ** self._rng.uniform(-2, 2, jobs)
        episodes = self._episodes(weights, np.zeros((jobs, 3)), np.zeros(jobs), heat, heat / 10)
        episodes["iterations"] = iterations
        return self._round(episodes, -1 - self._rng.integers(4, size=jobs), jobs)

    def _long_round(self, jobs: int, iterations: int, per_job: int) -> Round:
        elite, rng, count = self._elite, self._rng, jobs * per_job
        is_first = self._long_total == 0
        shares = directions(count, elite.in_use, rng, with_corners=is_first or rng.random() < 0.3)
        weights = elite.weights(shares, self._units)
        if self._is_large and not is_first:
            corner = 0.02 + np.eye(3)[rng.choice(np.flatnonzero(elite.in_use))]
            weights = np.vstack([elite.weights(corner, self._units), self._at_leaps(count - 1)])
        at_nadirs = 0 if is_first else 0.2 if self._is_large else 0.6
        members, weights, anchors, sharpness = self._weightings(weights, at_nadirs)
        # With few iterations for each container, a hot start would never cool into order again.
        heat = np.full(count, HOT * min(1, iterations / (20 * self._containers**2)) ** 0.5)
        if self._is_large and not is_first:
            heat *= rng.uniform(*REHEAT, count)
        # A small case's missing points lie in narrow basins of their own, so vary the heat there.
        boost = np.where(sharpness, 4 ** (rng.random(count) * min(1, 10 / self._containers)), 1)
        hot, cold = heat * boost, np.minimum((LARGE_COLD if self._is_large else COLD) * boost, heat)
        widths = self._draft_widths(weights, iterations, 1 if is_first else DRAFTED)
        widths[sharpness > 0] = 0
        hot, cold = np.where(widths, DRAFT_HOT, hot), np.where(widths, DRAFT_COLD, cold)
        episodes = self._episodes(
            weights, anchors, sharpness, hot * self._fineness, cold * self._fineness
        )
        episodes["width"] = widths
        episodes["iterations"] = iterations - widths * iterations_per_width(self._tables)
        if self._sweeping_pays:
            swept = rng.random(count) < 0.5
            leftward = rng.integers(2, size=count)
            members = np.where(swept, leftward - len(self._firsts), members)
            episodes["sweep"] = swept * (1 - 2 * leftward)
        self._long_total += count * iterations
        return self._round(episodes, members, jobs)

    def _short_round(self, jobs: int, iterations: int, per_job: int) -> Round:
        rng, count = self._rng, jobs * per_job
        shares = directions(count, self._elite.in_use, rng, with_corners=False)
        weights = self._elite.weights(shares, self._units)
        members, weights, anchors, sharpness = self._weightings(weights, at_nadirs=0.85)
        heat = WARM * min(1, 10 / self._containers) ** 0.5 * 2 ** rng.uniform(-2, 2, count)
        episodes = self._episodes(weights, anchors, sharpness, heat, np.minimum(heat / 2, COLD))
        episodes["iterations"] = iterations
        self._short_total += count * iterations
        return self._round(episodes, members, jobs)

    def _at_leaps(self, count: int) -> Floats:
        """Weights at which a slight tilt makes the best member leap.

        The front is flat or unknown there, so a few weights must serve for much of it.
        """
        elite, rng, many = self._elite, self._rng, 16 * count
        # Scaled to the distance of some member from the ideal, the weights reach the steep ends.
        spans = rng.choice(elite.values, many) - elite.values.min(axis=0)
        spans += 0.1 * np.ptp(elite.values, axis=0) + self._units
        weights = directions(many, elite.in_use, rng, with_corners=False) / spans
        tilts = np.exp(rng.normal(0, 0.25, (many, 3)))
        one, other = (
            elite.values[elite.best_for(weights * tilt)] + self._units
            for tilt in (tilts, 1 / tilts)
        )
        leaps = 0.03 + np.abs(np.log(one / other)).sum(axis=1)
        return rng.choice(weights, count, p=leaps / leaps.sum())

    def _draft_widths(self, weights: Floats, iterations: int, share: float) -> Indices:
        """For each episode, the width of the beam that drafts its start; 0 for none."""
        width = affordable_width(self._tables, DRAFTING * iterations)
        if not self._may_draft or width < NARROWEST:
            return np.zeros(len(weights), np.int64)
        pays = weights @ _relay_saving(self._tables) < MOST_RELAY_SAVING * weights @ self._units
        return np.where(pays & (self._rng.random(len(weights)) < share), width, 0)

    def _weightings(
        self, weights: Floats, at_nadirs: float
    ) -> tuple[np.ndarray, Floats, Floats, Floats]:
        """Members to start from, weights, anchors and sharpness."""
        elite, rng, count = self._elite, self._rng, len(weights)
        members, anchors = elite.best_for(weights), np.zeros((count, 3))
        is_sharp = (rng.random(count) < at_nadirs) & (len(elite.objectives) > 1)
        # Now and then one objective is let go, since some points lie beyond the elite in it.
        let_go = rng.integers(7, size=count).clip(max=3)
        for column in np.unique(let_go[is_sharp]):
            rows, held = np.flatnonzero(is_sharp & (let_go == column)), np.arange(3) != column
            scale = elite.weights(held * 1.0, self._units)
            members[rows], anchors[rows] = elite.local_nadirs(len(rows), scale, rng)
            emphasis = np.exp(rng.normal(0, 1.3, (len(rows), 3))) * np.where(held, 1, 0.005)
            weights[rows] = elite.weights(emphasis, self._units)
        return members, weights, anchors, np.where(is_sharp, SHARPNESS, 0.0)

    def _episodes(
        self,
        weights: Floats,
        anchors: Floats,
        sharpness: Floats,
        hot: Floats | float,
        cold: Floats | float,
    ) -> Records:
        """Temperatures are given in units of a typical move."""
        episodes = np.zeros(len(weights), EPISODE)
        smoothing = np.where(sharpness, 0, SMOOTHING * self._rng.uniform(0.3, 1.7, len(weights)))
        columns = (*weights.T, *anchors.T, sharpness, smoothing)
        for name, column in zip(WEIGHTING_FIELDS.split(), columns, strict=True):
            episodes[name] = column
        unit = weights @ self._units * (1 + sharpness / 2)
        episodes["unit"], episodes["patience"] = unit, PATIENCE * self._units[0]
        episodes["hot"], episodes["cold"] = unit * hot, unit * cold
        episodes["saving"], episodes["rebuilding"] = SAVING * self._units[0], self._rebuilding
        if self._has_deadlines:
            least, most = LATE_WEIGHTS
            factors = least * (most / least) ** self._rng.random(len(weights))
            episodes["late_weight"] = factors * unit / self._units[0]
        return episodes

    def _round(self, episodes: Records, members: np.ndarray, jobs: int) -> Round:
        """A negative member stands for one of the first solutions."""
        used, index = np.unique(members, return_inverse=True)
        pool = self._elite.solutions + self._firsts
        ends = np.cumsum([0, *(len(pool[member]) for member in used)])
        episodes["start_from"], episodes["start_to"] = ends[index], ends[index + 1]
        starts = np.empty(ends[-1], self._firsts[0].dtype)
        for member, begin, end in zip(used, ends, ends[1:], strict=False):
            starts[begin:end] = pool[member]
        return Round([episodes[job::jobs].copy() for job in range(jobs)], starts)


def _relay_saving(tables: Tables) -> Floats:
    """What a relay saves in each objective against a direct move, on average and without links."""
    direct, pick, release = (tables.moves[:, kind] for kind in (DIRECT, PICK, RELEASE))
    seconds, energy = (
        ((direct[name] - pick[name] - release[name]).clip(min=0) * pick["allowed"]).mean()
        for name in ("duration", "energy")
    )
    return np.array([seconds / len(tables.cranes), 0, energy])


def _typical_move(tables: Tables) -> Floats:
    """About how much a poor move adds to each objective."""
    direct, cranes = tables.moves[:, DIRECT], tables.cranes
    places = np.concatenate([direct["first_x"][:, 0], direct["last_x"][:, 0]])
    trip = max(float(places.std()), tables.safety) * cranes["gantry_pace"].mean()
    energy = max(trip * cranes["gantry_power"].mean(), 0.02 * direct["energy"].mean(), 1e-9)
    return np.array([(direct["duration"].mean() + trip) / 2 / len(cranes), trip, energy])
