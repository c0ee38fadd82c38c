"""What is left for clause learning to refute in a round."""

import math
from collections import Counter
from collections.abc import Iterable
from typing import Any

from cranefront.cp.engine import Outcome
from cranefront.cp.parts import OpenParts, Part
from cranefront.plumbing.arrays import Floats

# A part is split after so many conflicts even if no thread is idle, so that progress can be saved.
CONFLICTS_OF_A_PART = 200_000
_EVERYTHING = Part((math.inf, math.inf, math.inf))


class ClauseProof:
    counter = "conflicts"
    can_go_on = True

    def __init__(self, columns: list[int], saved: list[Any] | None) -> None:
        self._columns = columns
        self.parts = OpenParts(
            columns, [_EVERYTHING] if saved is None else OpenParts.parts_in(saved)
        )
        self._handed_out: set[Part] = set()
        self._spent: Counter[Part] = Counter()

    def __len__(self) -> int:
        return len(self.parts)

    def restart(self) -> None:
        self.parts, self._handed_out = OpenParts(self._columns, [_EVERYTHING]), set()

    def account_for(self, points: Iterable[Floats], resolution: float) -> None:
        for values in points:
            self.parts.account_for(values / (1 + resolution))

    def hand_out(self, idle: int) -> Part | None:
        part = next((part for part in self.parts if part not in self._handed_out), None)
        self._handed_out.update([] if part is None else [part])
        return part

    def take(self, part: Part, outcome: Outcome, *, has_idle: bool) -> int:
        self._handed_out.remove(part)
        if outcome.is_refuted:
            self.parts.refute(part)
        elif outcome.branch is not None and part in self.parts:
            self._spent[part] += outcome.conflicts
            if has_idle or self._spent[part] >= CONFLICTS_OF_A_PART:
                self.parts.branch(part, *outcome.branch)
        return outcome.conflicts

    def to_list(self) -> list[Any]:
        return self.parts.to_list()
