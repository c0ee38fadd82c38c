"""Mixing joint routes, by column generation around the best prices so far."""

import numpy as np

from milp.relaxation.routes.joint import JointRoutes
from milp.relaxation.routes.master import Master, Mixture
from milp.relaxation.routes.rows import Prices, Proof, Rows
from yardkit.arrays import Floats
from yardkit.watch import Watch

SLACK = 0.001  # of the ratio: so near to the mixture's value, the prices are good enough
BOLDNESS = (0.3, 0.6, 1.0)  # how far from the best prices towards the mixture's to try, in turn
RADIUS, GROW, SHRINK = 0.05, 1.2, 0.95  # of the limits around the best prices
CUT_EVERY = 4  # steps
PROOF_SHARE = 0.1  # of the time: what goes into searches in full


class SpineRelaxation:
    """Most searches are quick, and only steer. Now and then one in full proves the best prices."""

    def __init__(self, rows: Rows) -> None:
        self._routes, self._count = JointRoutes(rows), rows.network.containers
        self._master = Master(rows, int(rows.starts[-1]) + 1, walks_kept=3)
        self._proof_seconds = 0.0

    def tighten(self, aim: Floats, best: Proof, watch: Watch, seconds: float) -> tuple[Proof, bool]:
        """The best proof at the aim after about so long, and whether it is the best there is."""
        master, clock = self._master, watch.phase()
        master.aim_at(aim)
        master.add_cuts(best.prices.cuts)
        # The weights are to be those of the master, whose value is H times the ratio.
        factor = self._count / (best.weights * aim).sum()
        centre = Proof(best.prices.times(factor), best.weights * factor, best.level * factor)
        proven, proven_at, radius, steps = centre, 0.0, RADIUS, 0
        while True:
            master.hold_prices(centre.prices.rows, radius)
            if (mixture := master.solve(watch)) is None:
                return best, not watch.should_stop()
            before, began, steps = centre, clock.elapsed, steps + 1
            centre, added = self._step(aim, centre, mixture, watch)
            self._proof_seconds = max(
                self._proof_seconds, 0 if proven_at else 12 * (clock.elapsed - began)
            )
            is_close = mixture.value / self._count - centre.ratio(aim) < SLACK or not added
            if (is_close or steps % CUT_EVERY == 0) and master.cut(centre.prices.cuts):
                is_close = False
            if mixture.is_held and (is_close or centre is not before):
                radius *= 2 if is_close else GROW
            elif centre is before:
                radius = max(radius * SHRINK, RADIUS / 10)
            radius = min(radius, np.inf if is_close else 10 * RADIUS)

            is_settled = is_close and not (mixture.is_held and radius < 100)
            is_over = clock.elapsed > seconds or watch.remaining < 2 * self._proof_seconds
            is_due = PROOF_SHARE * (clock.elapsed - proven_at) > self._proof_seconds
            if centre is not proven and (is_settled or is_over or is_due):
                began = clock.elapsed
                proven = self._prove(centre.prices, watch)
                proven_at, self._proof_seconds = clock.elapsed, clock.elapsed - began
                is_settled &= proven.ratio(aim) > centre.ratio(aim) - SLACK
                best = best.or_better(proven, aim)
                centre = proven = proven if proven.level > -np.inf else centre
            if is_settled or is_over:
                return best, is_settled

    def _step(
        self, aim: Floats, centre: Proof, mixture: Mixture, watch: Watch
    ) -> tuple[Proof, int]:
        """Look for walks that improve the mixture. Returns the best prices, and their number."""
        for boldness in BOLDNESS:
            prices = centre.prices.towards(mixture.prices, boldness)
            estimate, walks = self._routes.cheapest(prices, watch, in_full=False)
            centre = centre.or_better(estimate, aim)
            if added := self._master.add_walks(walks):
                break
        return centre, added

    def _prove(self, prices: Prices, watch: Watch) -> Proof:
        proof, walks = self._routes.cheapest(prices, watch, in_full=True)
        self._master.add_walks(walks, only_gainful=False)
        return proof
