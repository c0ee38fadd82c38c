"""First solutions: one sweep along the rail, with each crane in a zone of its own."""

import numpy as np

from heuristic.improve.moves import sweep_key
from heuristic.improve.state import TOKEN
from heuristic.precedence import new_precedence, obey_after
from heuristic.zones import balanced_zones
from railyard.case import Case
from railyard.motion import Way, ways_of
from railyard.tables import DIRECT, NO_TRUCK, PICK, RELEASE, Records, Tables


def sweep_solution(case: Case, tables: Tables, sweep: int, *, relays: bool) -> Records:
    """Tokens for a sweep to the right (+1) or left (−1), by relay or directly where possible."""

    def way_for(container: int, zone: int) -> Way:
        return min(
            ways_of(case, container),
            key=lambda way: (
                way.is_relay != relays,
                abs(way.first_crane - zone) + abs(way.last_crane - zone),
            ),
        )

    ways = [way_for(i, zone) for i, zone in enumerate(balanced_zones(tables).tolist())]
    origins = tables.moves["first_x"][:, DIRECT, 0].tolist()
    keys = [
        sweep_key(x, w.first_crane, tables.safety, sweep)
        for x, w in zip(origins, ways, strict=True)
    ]
    precedence = new_precedence(tables)
    obey_after(tables, precedence, np.argsort(keys, kind="stable"))
    tokens = []
    for rank, container in enumerate(precedence.legal.tolist()):
        crane, releaser = ways[container]
        if crane == releaser:
            tokens.append((container, DIRECT, crane, NO_TRUCK, crane))
        else:
            truck = rank % len(case.trucks)
            tokens.append((container, PICK, crane, truck, releaser))
            tokens.append((container, RELEASE, releaser, truck, releaser))
    return np.array(tokens, TOKEN)
