"""A program for quay cranes that tries every order and assignment. It needs only Python.

cranefront verify --command "python examples/quay_program.py {case} {output}" \
    --objectives makespan --like examples/quay.txt -o out
"""

import json
import sys
from itertools import permutations, product
from pathlib import Path

case = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
yard, cranes = case["yard"], case["cranes"]


def makespan(order, assigned):
    """Each task starts once every earlier stand that is in its way has been cleared."""
    stands = [(k, crane["bay"] * yard["bay_length"], 0) for k, crane in enumerate(cranes)]
    ends = {}
    for task, k in zip(order, assigned, strict=True):
        x = task["origin"][0] * yard["bay_length"]
        start = max((ends.get(other, float("inf")) for other in task.get("after", ())), default=0)
        for other, there, until in stands:
            left, right = sorted((k, other))
            ahead = abs(x - there) if k == other else x - there if k < other else there - x
            metres = ahead + (right - left) * yard["safety_distance"]
            if metres > 0 or k == other:
                slowest = min(crane["gantry_speed"] for crane in cranes[left : right + 1])
                start = max(start, until + metres / slowest)
        ends[task["id"]] = start + task["lift_time"]
        stands.append((k, x, ends[task["id"]]))
    return max(ends.values())


best = min(
    makespan(order, assigned)
    for order in permutations(case["containers"])
    for assigned in product(range(len(cranes)), repeat=len(order))
)
Path(sys.argv[2]).write_text(f"makespan\n{best}\n", encoding="utf-8")
