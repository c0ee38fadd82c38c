"""From the discrete choices to their earliest-start schedule, without any rounding."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from cranefront.problem import interference, motion, rules
from cranefront.problem.case import Case
from cranefront.problem.checker import check_schedule
from cranefront.problem.motion import Move
from cranefront.problem.schedule import Operation, Schedule

Lag = tuple[Move | None, Move, float]  # from time 0 if there is no earlier move

# A negative lag may be broken by this share of the latest start. Otherwise rounding could make a
# cycle of length 0 look positive.
_CYCLE_NOISE = 2e-14


class Selection(NamedTuple):
    case: Case
    moves: list[Move]  # by container, a pick before its release
    orders: list[tuple[Move, Move]]  # of all pairs that share a crane or interfere
    loads: list[list[int]]  # each truck's containers, in turn

    def schedule(self) -> Schedule | None:
        """None if the orders contradict each other, or a deadline is missed."""
        case, moves = self.case, self.moves
        starts = _longest_paths(
            {move: rules.earliest_start(case, move) for move in moves},
            [*self._crane_lags(), *self._truck_lags(), *self._container_lags()],
        )
        if starts is None or any(starts[move] > rules.latest_start(case, move) for move in moves):
            return None
        truck_of = {i: case.trucks[m].id for m, loads in enumerate(self.loads) for i in loads}
        operations = [
            Operation(
                container=case.containers[move.container].id,
                kind=move.kind,
                crane=case.cranes[move.crane].id,
                truck=truck_of.get(move.container),
                start=start,
            )
            for move, start in starts.items()
        ]
        return check_schedule(case, operations)

    def _moves_of(self, container: int) -> list[Move]:
        return [move for move in self.moves if move.container == container]

    def _crane_lags(self) -> Iterator[Lag]:
        case, pairs = self.case, dict.fromkeys(self.orders)
        for first, second in pairs:
            if first.crane == second.crane:
                yield first, second, first.duration
            elif (lag := interference.lag(case, first, second)) is not None:
                yield first, second, lag
        for k, crane in enumerate(case.cranes):
            route = [move for move in self.moves if move.crane == k]
            route = sorted(route, key=lambda move: sum((other, move) in pairs for other in route))
            for move in route[:1]:
                link = motion.empty_travel(crane, motion.start_position(case, k), move.first)
                yield None, move, crane.ready + link.seconds
            for first, second in pairwise(route):
                link = motion.empty_travel(crane, first.last, second.first)
                yield first, second, first.duration + link.seconds

    def _truck_lags(self) -> Iterator[Lag]:
        for m, truck in enumerate(self.case.trucks):
            x, unloading = motion.truck_start(self.case, m), None
            for pick, release in map(self._moves_of, self.loads[m]):
                drive = motion.drive_seconds(truck, x, pick.last.x, loaded=False)
                lift = 0.0 if unloading is None else unloading.lift
                yield unloading, pick, lift + drive - (pick.duration - pick.drop)
                haul = motion.drive_seconds(truck, pick.last.x, release.first.x, loaded=True)
                yield pick, release, pick.duration + haul
                if (lag := interference.lag(self.case, pick, release)) is not None:
                    yield pick, release, lag
                x, unloading = release.first.x, release

    def _container_lags(self) -> Iterator[Lag]:
        for j, earlier in enumerate(self.case.predecessors()):
            for delivery in (self._moves_of(i)[-1] for i in earlier):
                yield delivery, self._moves_of(j)[0], delivery.duration


def _longest_paths(earliest: dict[Move, float], lags: list[Lag]) -> dict[Move, float] | None:
    """By Bellman and Ford. None if there is a positive cycle."""
    number = {move: n for n, move in enumerate([*earliest, None])}
    arcs = [(number[first], number[second], seconds) for first, second, seconds in lags]
    starts = [*earliest.values(), 0.0]
    for _ in starts:
        has_moved, noise = False, _CYCLE_NOISE * max(starts)
        for first, second, seconds in arcs:
            if starts[first] + seconds > starts[second] + (noise if seconds < 0 else 0.0):
                starts[second], has_moved = starts[first] + seconds, True
        if not has_moved:
            return dict(zip(earliest, starts, strict=False))
    return None
