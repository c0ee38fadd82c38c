"""The audit of a case: the printed model's faults, beside the repaired model's families."""

from dataclasses import dataclass
from typing import Any

from instances.generator import generate_case
from milp.audit.ablation import Ablation, ablations
from milp.audit.printed_faults import Finding, printed_findings
from railyard.case import Case
from railyard.schedule import Operation
from yardkit.display import counted
from yardkit.errors import InputError
from yardkit.watch import Watch

MAX_CONTAINERS = 4  # of the case, for the repaired model; the faults show on few
MAX_EQUIPMENT = 6


@dataclass(frozen=True, repr=False)
class Audit:
    case: Case
    printed: tuple[Finding, ...]
    control: Ablation  # the repaired model with nothing dropped
    repaired: tuple[Ablation, ...]

    def __repr__(self) -> str:
        verdicts = {True: "confirmed", False: "NOT confirmed", None: "skipped"}
        lines = [f"The printed model, solved with the equipment of {self.case}:"]
        for finding in self.printed:
            lines.append(
                f"  ({finding.constraints}) {finding.fault}: {verdicts[finding.confirmed]}"
            )
            lines.append(f"      {finding.witness}")
        lines += ["", "The repaired model, with each family dropped in turn:"]
        for ablation in (self.control, *self.repaired):
            name, tried = (
                ablation.family or "nothing dropped",
                counted(ablation.solutions, "solution"),
            )
            if ablation.violation is None:
                lines.append(f"  {name}: no rejected schedule was found in {tried}")
                continue
            schedule = "; ".join(map(_brief, sorted(ablation.operations, key=lambda op: op.start)))
            lines.append(f"  {name}: on {ablation.case} the checker rejects [{schedule}]")
            lines.append(f"      {ablation.violation}")
        return "\n".join(lines)


def _brief(op: Operation) -> str:
    truck = f" ({op.truck})" if op.truck else ""
    return f"{op.crane} {op.kind} {op.container}{truck} at {op.start:.4g}"


def audit_case(case: Case, watch: Watch) -> Audit:
    if max(len(case.cranes), len(case.trucks)) > MAX_EQUIPMENT:
        raise InputError(f"the audit takes at most {MAX_EQUIPMENT} cranes and as many trucks")
    printed = tuple(printed_findings(case))
    control, *repaired = ablations([_first_containers(case), *_probe_cases()], watch)
    return Audit(case, printed, control, tuple(repaired))


def _first_containers(case: Case) -> Case:
    if len(case.containers) <= MAX_CONTAINERS:
        return case
    kept = case.containers[:MAX_CONTAINERS]
    ids = {container.id for container in kept}
    cut = [c.model_copy(update={"after": tuple(i for i in c.after if i in ids)}) for c in kept]
    name = f"the first {MAX_CONTAINERS} containers of {case.name}"
    return case.model_copy(update={"name": name, "containers": tuple(cut)})


def _probe_cases() -> list[Case]:
    """Small cases with the features that the user's may lack, so that every family has work."""

    def probe(name: str, moves: list[tuple[int, int]], cranes: int = 2, trucks: int = 1) -> Any:
        data = generate_case(len(moves), cranes=cranes, trucks=trucks).to_dict()
        for container, (origin, target) in zip(data["containers"], moves, strict=True):
            container["origin"][0], container["target"][0] = origin, target
        return data | {"name": f"a probe case with {name}"}

    rail = probe("rail ends and `after`", [(1, 25), (3, 2), (22, 23)])
    rail["yard"]["rail"] = [1, 25]
    rail["containers"][2]["after"] = ["1", "2"]
    meeting = probe("a pick where a relay ends", [(2, 22), (22, 3)])
    three = probe("three cranes", [(4, 20), (14, 12)], cranes=3, trucks=2)
    return [Case.model_validate(data) for data in (rail, meeting, three)]
