"""The large move (compiled): take out runs of like containers, and put each back at its best.

With few trucks, a relay fits only where two cranes and a truck all pass by. A random place hardly
ever does, so long orders freeze under the small moves alone.
"""

from cranefront.heuristic.improve.draws import below, container_like
from cranefront.heuristic.improve.edits import add_piece, begin
from cranefront.heuristic.improve.insertion import insert
from cranefront.heuristic.improve.slack import scratch_size, trace_heads, trace_tails
from cranefront.heuristic.improve.state import State, scratch_start, uniform
from cranefront.heuristic.improve.trial import Weighting
from cranefront.plumbing.compiled import inline, lean
from cranefront.problem.tables import DIRECT
from cranefront.problem.timeline import NONE

MOST_TAKEN = 8  # containers, beyond which no further run is begun
LONGEST_RUN = 8  # operations


@lean
def rebuild(state: State, weighting: Weighting) -> bool:
    """Describe a trial. False if a container found no place."""
    begin(state)
    status, count = state.status[0], _choose(state)
    for position in range(status["size"]):
        state.tokens[status["scratch"]] = state.tokens[position]
        status["scratch"] += not state.is_taken[state.tokens[position]["container"]]
    # The range of the order that the heads and tails do not yet describe.
    start, stop = 0, scratch_size(state)
    longest_first = uniform(state) < 0.5
    for left in range(count, 0, -1):
        chosen = below(state, left)
        for other in range(left if longest_first else 0):
            if _span(state, state.taken[other]) > _span(state, state.taken[chosen]):
                chosen = other
        container, state.taken[chosen] = state.taken[chosen], state.taken[left - 1]
        state.is_taken[container] = False
        if start != NONE:
            trace_heads(state, start)
            trace_tails(state, stop)
            start, stop = insert(state, weighting, container)
    _keep_both_ends(state)
    return start != NONE


@lean
def _choose(state: State) -> int:
    """Take the runs around some containers that resemble the first. Returns how many are out."""
    size, count = state.status[0]["size"], 0
    wanted = min(2 + below(state, MOST_TAKEN - 1), len(state.taken))
    first = centre = below(state, len(state.taken))
    for _ in range(wanted):
        span = 1 + below(state, LONGEST_RUN)
        start = max(state.first_at[centre] - below(state, span), 0)
        for position in range(start, min(start + span, size)):
            container = state.tokens[position]["container"]
            if not state.is_taken[container]:
                state.is_taken[container], state.taken[count] = True, container
                count += 1
        if count >= wanted:
            break
        centre = container_like(state, first)
    return count


@inline
def _span(state: State, container: int) -> float:
    move = state.tables.moves[container, DIRECT, 0]
    return abs(move["last_x"] - move["first_x"])


@lean
def _keep_both_ends(state: State) -> None:
    """The scratch area holds the whole trial. Only its changed middle needs decoding."""
    status, start, head = state.status[0], scratch_start(state), 0
    tail, stop = status["size"], status["scratch"]
    while head < tail and start < stop and _is_same(state, head, start):
        head, start = head + 1, start + 1
    while head < tail and start < stop and _is_same(state, tail - 1, stop - 1):
        tail, stop = tail - 1, stop - 1
    add_piece(state, 0, head)
    add_piece(state, start, stop)
    add_piece(state, tail, status["size"])


@inline
def _is_same(state: State, one: int, other: int) -> bool:
    a, b = state.tokens[one], state.tokens[other]
    is_same_move = a["container"] == b["container"] and a["kind"] == b["kind"]
    is_same_way = a["crane"] == b["crane"] and a["releaser"] == b["releaser"]
    return is_same_move and is_same_way and a["truck"] == b["truck"]
