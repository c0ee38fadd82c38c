"""Whether there are trucks enough, and which takes each relay (compiled)."""

import numpy as np

from cranefront.cp.routes.costs import QUICKEST, STRAIGHT
from cranefront.cp.routes.cranes import offer_order
from cranefront.cp.routes.graph import END, NONE, START, Graph, add_lag, add_option, admits
from cranefront.plumbing.bits import bit_count, lowest_bit
from cranefront.plumbing.compiled import inline, lean


@inline
def _unloading(graph: Graph, slot: int) -> int:
    """The vertex after which a slot begins."""
    return graph.relays[slot]["pick"] + 1 if slot < len(graph.relays) else START


@lean
def _drive_lag(graph: Graph, links: int, truck: int, slot: int, j: int) -> float:
    """From the beginning of the slot to the pick of j."""
    before, after = _unloading(graph, slot), graph.relays[j]["pick"]
    pick = graph.operations[after]
    drive = graph.costs.drive[links, truck, min(slot, len(graph.relays)), j]
    lag = drive + graph.costs.moves[pick["crane"], pick["move"]]["from_drop"]
    if before != START and graph.operations[before]["crane"] == pick["crane"]:
        return max(lag, graph.lag[before, after])
    return lag


@inline
def haul_lag(graph: Graph, truck: int, j: int) -> float:
    pick = graph.operations[graph.relays[j]["pick"]]
    return graph.costs.moves[pick["crane"], pick["move"]]["duration"] + graph.costs.haul[truck, j]


@lean
def crowd_of_relays(graph: Graph, level: int, limit: float, at_earliest_starts: bool) -> int:
    """More relays than there are trucks, of which no two can share one; or 0."""
    paths, relays, trucks = graph.paths[level], graph.relays, len(graph.costs.twin)
    every = graph.whole[0]["relays"]
    for j in range(len(relays)):
        relays[j]["predecessors"], relays[j]["rivals"] = 0, every
    for j in range(len(relays)):
        others = every & ~(1 << j) if every >> j & 1 else 0
        while others:
            i, others = lowest_bit(others), others & others - 1
            release, pick = relays[i]["pick"] + 1, relays[j]["pick"]
            lag = _drive_lag(graph, QUICKEST, trucks, i, j)
            if (
                paths[START, release] + lag <= paths[START, pick]
                if at_earliest_starts
                else admits(paths, release, pick, lag, limit)
            ):
                relays[j]["predecessors"] |= 1 << i
                relays[j]["rivals"] &= ~(1 << i)
                relays[i]["rivals"] &= ~(1 << j)
    size, clique = 0, graph.clique
    clique[0, 0], clique[0, 1] = 0, every
    while 0 <= size <= trucks:
        if size + bit_count(clique[size, 1]) <= trucks:
            size -= 1
            continue
        j = lowest_bit(clique[size, 1])
        clique[size, 1] &= ~(1 << j)
        clique[size + 1, 0] = clique[size, 0] | 1 << j
        clique[size + 1, 1] = clique[size, 1] & relays[j]["rivals"]
        size += 1
    return clique[size, 0] if size > 0 else 0


@lean
def offer_sharing(graph: Graph, level: int, crowd: int) -> None:
    """Two relays of a crowd must share a truck, in one order or the other."""
    for i in range(len(graph.relays)):
        for j in range(len(graph.relays)):
            if i != j and crowd >> i & 1 and crowd >> j & 1:
                lag = _drive_lag(graph, QUICKEST, len(graph.costs.twin), i, j)
                offer_order(graph, level, _unloading(graph, i), graph.relays[j]["pick"], lag)


@lean
def narrow_slots(graph: Graph, level: int, limit: float) -> bool:
    """Find the slots of each relay without a truck, and bound the energy of the drives.

    It needs the predecessors that `crowd_of_relays` finds. False if a relay fits nowhere.
    """
    node, relays, energy = graph.nodes[level], graph.relays, graph.costs.drive_energy
    containers, every = len(relays), graph.whole[0]["relays"]
    for j in range(containers):
        relays[j]["slots"], relays[j]["energy"] = 0, np.inf
        before = relays[j]["predecessors"] & node["unloaded"] if node["unloaded"] >> j & 1 else 0
        while before:
            i, before = lowest_bit(before), before & before - 1
            relays[j]["energy"] = min(relays[j]["energy"], energy[len(energy) - 1, i, j])
    for slot in range(graph.slots.shape[1]):
        if slot < containers and not (every & ~node["unloaded"]) >> slot & 1:
            continue
        truck, follower = graph.slots[level, slot]["truck"], graph.slots[level, slot]["follower"]
        i, left, is_closed = min(slot, containers), node["unloaded"], True
        to_follower = np.inf if follower == NONE else energy[truck, i, follower]
        while left:
            j, left = lowest_bit(left), left & left - 1
            if _fits(graph, level, j, slot, limit):
                relays[j]["slots"], is_closed = relays[j]["slots"] | 1 << slot, False
                relays[j]["energy"] = min(relays[j]["energy"], energy[truck, i, j])
                if follower != NONE:
                    to_follower = min(to_follower, energy[truck, j, follower])
        if follower != NONE:
            relays[follower]["energy"] = to_follower
            lag, pick = _drive_lag(graph, STRAIGHT, truck, slot, follower), relays[follower]["pick"]
            if is_closed and not add_lag(graph, level, _unloading(graph, slot), pick, lag):
                relays[follower]["failures"] += 1
                return False
    total = 0.0
    for j in range(containers):
        if node["unloaded"] >> j & 1 and relays[j]["slots"] == 0:
            relays[j]["failures"] += 1
            return False
        total += relays[j]["energy"] if every >> j & 1 else 0.0
    node["truck_energy"] = max(node["truck_energy"], total)
    return True


@lean
def _fits(graph: Graph, level: int, j: int, slot: int, limit: float) -> bool:
    paths, place, pick = graph.paths[level], graph.slots[level, slot], graph.relays[j]["pick"]
    before, lag = _unloading(graph, slot), _drive_lag(graph, QUICKEST, place["truck"], slot, j)
    haul, tail = haul_lag(graph, place["truck"], j), paths[pick + 1, END]
    if not admits(paths, before, pick, lag, limit) or paths[pick + 1, pick] + haul > 0:
        return False
    if place["follower"] != NONE:
        after = graph.relays[place["follower"]]["pick"]
        onward = _drive_lag(graph, QUICKEST, place["truck"], j, place["follower"])
        if not admits(paths, pick + 1, after, onward, limit):
            return False
        tail = max(tail, onward + paths[after, END])
    return max(paths[START, pick], paths[START, before] + lag) + haul + tail < limit


@lean
def offer_slots(graph: Graph, level: int) -> None:
    """Of the relay with the fewest for its failures. Of equal unused trucks, only the first."""
    relays, slots, containers = graph.relays, graph.slots[level], len(graph.relays)
    chosen, least = NONE, np.inf
    for j in range(containers):
        rank = bit_count(relays[j]["slots"]) / relays[j]["failures"]
        if graph.nodes[level]["unloaded"] >> j & 1 and rank < least:
            chosen, least = j, rank
    relays[chosen]["failures"] += 1 / containers
    for slot in range(len(slots)):
        if relays[chosen]["slots"] >> slot & 1:
            truck = slots[slot]["truck"]
            twin = graph.costs.twin[truck]
            if twin == truck or slots[containers + twin]["follower"] != NONE:
                energy = graph.costs.drive_energy[truck, min(slot, containers), chosen]
                add_option(graph, level, energy, chosen, slot, 0.0)


@lean
def load(graph: Graph, level: int, j: int, slot: int) -> bool:
    slots, pick = graph.slots[level], graph.relays[j]["pick"]
    truck, follower = slots[slot]["truck"], slots[slot]["follower"]
    slots[j]["truck"], slots[j]["follower"], slots[slot]["follower"] = truck, follower, j
    graph.nodes[level]["unloaded"] &= ~(1 << j)
    if follower != NONE:
        onward = _drive_lag(graph, QUICKEST, truck, j, follower)
        if not add_lag(graph, level, pick + 1, graph.relays[follower]["pick"], onward):
            return False
    lag = _drive_lag(graph, QUICKEST, truck, slot, j)
    is_reached = add_lag(graph, level, _unloading(graph, slot), pick, lag)
    return is_reached and add_lag(graph, level, pick, pick + 1, haul_lag(graph, truck, j))
