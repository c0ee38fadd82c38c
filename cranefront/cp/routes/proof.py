"""What is left for the routes to refute in a round."""

from collections.abc import Iterable
from typing import Any

from cranefront.cp.routes.engine import Assignment, Batch, Turn
from cranefront.cp.routes.graph import NONE
from cranefront.plumbing.arrays import Floats
from cranefront.problem import zones

PATIENCE = 200_000


class RouteProof:
    """A schedule in a zone extends an assignment that waits, or that has been handed out."""

    counter = "nodes"

    def __init__(self, containers: int, columns: list[int], saved: list[Any] | None) -> None:
        self._columns, self._root = columns, (NONE,) * containers
        self._waiting = [self._root] if saved is None else list(map(tuple, saved))
        self._handed_out: list[tuple[Assignment, ...]] = []
        self._zones, self._resolution, self._patience = zones.whole_space(), 0.0, PATIENCE
        self.can_go_on = True

    def __len__(self) -> int:
        return len(self._waiting) + sum(map(len, self._handed_out))

    def restart(self) -> None:
        self._waiting, self._handed_out, self._zones = [self._root], [], zones.whole_space()

    def account_for(self, points: Iterable[Floats], resolution: float) -> None:
        self._resolution = resolution
        for values in points:
            self._zones = zones.split(self._zones, values / (1 + resolution), self._columns)

    def hand_out(self, idle: int) -> Batch | None:
        """An even share for one of so many idle threads."""
        if not self._waiting:
            return None
        self._handed_out.append(share := tuple(self._waiting[::idle]))
        del self._waiting[::idle]
        return Batch(share, self._zones, self._resolution, self._patience)

    def take(self, batch: Batch, turn: Turn, *, has_idle: bool) -> int:
        self._handed_out.remove(batch.assignments)
        self._waiting.extend(turn.left)
        self._patience = max(self._patience, batch.patience * (1 + turn.needs_patience))
        self.can_go_on &= not turn.cannot_go_on
        return turn.nodes

    def to_list(self) -> list[Any]:
        return [list(ways) for share in (self._waiting, *self._handed_out) for ways in share]
