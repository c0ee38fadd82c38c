"""Seeded small cases that vary every feature, for holding solvers against each other."""

import random
from typing import Any

from instances.generator import BAYS, PRESETS, generate_case
from railyard.case import Case
from yardkit.errors import InfeasibleCaseError


def varied_case(seed: int, containers: int = 3, cranes: int = 2) -> Case:
    """Varies presets, trucks, rail ends, `after`, handling times, crowding and equal speeds."""
    rng = random.Random(f"{seed}/{containers}/{cranes}")
    while True:
        data = generate_case(
            containers,
            preset=rng.choice(list(PRESETS)),
            cranes=cranes,
            trucks=rng.choice([0, 1, 1, 2, 2, 3]),
            seed=rng.randrange(2**31),
        ).to_dict()
        for vary, chance in _VARIATIONS:
            if rng.random() < chance:
                vary(data, rng)
        try:
            return Case.model_validate(data | {"name": f"varied-{seed}"})
        except InfeasibleCaseError:  # rail ends without a truck
            continue


def _equal_equipment(data: dict[str, Any], rng: random.Random) -> None:
    for group in (data["cranes"], data["trucks"]):
        for member in group:
            member.update(group[0] | {"id": member["id"], "bay": member["bay"]})
    if rng.random() < 0.5:
        for truck in data["trucks"]:
            truck["bay"] = 1


def _unequal_gantries(data: dict[str, Any], rng: random.Random) -> None:
    rng.choice(data["cranes"])["gantry_speed"] *= rng.choice([0.3, 3])


def _fast_loaded_trolleys(data: dict[str, Any], rng: random.Random) -> None:
    """Then a detour with a container can be quicker than the straight empty way."""
    for crane in data["cranes"]:
        crane["trolley_speed_empty"] /= rng.choice([2, 8])


def _crowded(data: dict[str, Any], rng: random.Random) -> None:
    first = rng.randint(1, BAYS - 5)
    for container in data["containers"]:
        for end in ("origin", "target"):
            container[end][0] = first + rng.randrange(11) / 2


def _rail_ends(data: dict[str, Any], rng: random.Random) -> None:
    data["yard"]["rail"] = [1, BAYS]
    rng.choice(data["containers"])[rng.choice(["origin", "target"])][0] = rng.choice([1, 2, BAYS])


def _zero_handling(data: dict[str, Any], rng: random.Random) -> None:
    for name in rng.choice([["lift_time"], ["drop_time"], ["lift_time", "drop_time"]]):
        data["yard"][name] = 0


def _own_handling(data: dict[str, Any], rng: random.Random) -> None:
    scale = data["yard"]["bay_length"]
    for container in rng.sample(data["containers"], (len(data["containers"]) + 1) // 2):
        container["lift_time"] = scale * rng.randint(1, 4)
        container["drop_time"] = scale * rng.randint(0, 2)
        if rng.random() < 0.4:
            container["target"] = container["origin"]


def _precedence(data: dict[str, Any], rng: random.Random) -> None:
    order = rng.sample(data["containers"], len(data["containers"]))
    for rank, container in enumerate(order):
        container["after"] = [other["id"] for other in order[:rank] if rng.random() < 0.35]


_VARIATIONS = (
    (_equal_equipment, 0.3),
    (_unequal_gantries, 0.2),
    (_fast_loaded_trolleys, 0.15),
    (_crowded, 0.25),
    (_rail_ends, 0.3),
    (_zero_handling, 0.25),
    (_own_handling, 0.3),
    (_precedence, 0.3),
)
