"""How far a front is from optimal, and how that is told."""

from dataclasses import asdict, dataclass, field
from html import escape
from statistics import median
from typing import Any, Literal

from bridge.indicators import REFERENCE_POINT, Indicators
from railyard.front import Front
from railyard.schedule import Objective, label_of
from yardkit.display import counted, html_table, number, percent_range, rounded_down, text_table

GAP_FORMAT = 1
LOOSE = 0.1  # a bound is called loose where it leaves the best known points this much room


@dataclass(frozen=True)
class PointGap:
    """A point, and the largest share by which one schedule beats it in all objectives at once."""

    makespan: float
    empty_travel: float
    energy: float
    gap_at_least: float
    gap_at_most: float
    impossible: bool = False  # an unverified point that beats a proven bound


@dataclass(frozen=True)
class ObjectiveGap:
    """The measured front's best value of one objective, the best known, and a proven floor."""

    heuristic: float
    best: float
    lower_bound: float
    gap_at_least: float
    gap_at_most: float


@dataclass(frozen=True)
class Blame:
    """The hypervolume that is lost, as shares of the reference front's."""

    decoder: float  # what no order of the containers reaches
    colony: float  # what some order reaches, and the search missed
    decoder_gap: float  # the median `gap_at_least` of the decoder's own best front
    exact: bool  # every order was decoded; otherwise this is an estimate


@dataclass(frozen=True)
class Gap:
    """A front, measured against a reference."""

    label: str  # what was measured, such as "EMOABC with cfhi"
    reference: Literal["exact", "best known"]
    objectives: dict[Objective, ObjectiveGap]
    indicators: Indicators
    points: tuple[PointGap, ...]
    reference_points: tuple[PointGap, ...] = field(repr=False)
    heuristic_front: Front | None = field(repr=False)  # None for unverified values
    reference_front: Front = field(repr=False)
    blame: Blame | None = None
    interrupted: bool = False

    @property
    def verified(self) -> bool:
        return self.heuristic_front is not None

    @property
    def impossible(self) -> int:
        """How many points beat a proven bound."""
        return sum(point.impossible for point in self.points)

    def verdict(self) -> str:
        """The answer in one sentence."""
        subject = f"On {self.reference_front.case.name}, {self.label}"
        if self.impossible:
            return (
                f"{subject} is impossible: {self.impossible} of its "
                f"{counted(len(self.points), 'point')} beat a proven lower bound."
            )
        subject += "" if self.verified else " (unverified)"
        at_least = median(point.gap_at_least for point in self.points)
        at_most = median(point.gap_at_most for point in self.points)
        basis = (
            f"median of its {len(self.points)} points" if len(self.points) > 1 else "its one point"
        )
        if self.reference != "exact" or at_most > at_least + 1e-6:
            return (
                f"{subject} is {percent_range(at_least, at_most)} from optimal ({basis}): "
                "better schedules show the first figure, and proven bounds the second."
            )
        covered = f"{self.indicators.hypervolume_ratio:.0%} of the exact front's hypervolume"
        return (
            f"{subject} is {percent_range(at_least, at_most)} from optimal ({basis}), "
            f"and covers {covered}."
        )

    def notes(self) -> list[str]:
        """What a reader must know beside the verdict."""
        notes = [self._reference_note(), self._indicator_note()]
        if self.blame is not None:
            basis = (
                "Every order was decoded"
                if self.blame.exact
                else "Estimated by a search over orders"
            )
            notes.append(
                f"Of the hypervolume, the decoder cannot express {self.blame.decoder:.0%} and the "
                f"colony misses another {self.blame.colony:.0%}. {basis}."
            )
        room = median(point.gap_at_most for point in self.reference_points)
        if room > LOOSE:
            notes.append(
                f"The bounds are loose here: they leave even the best known points {room:.0%} of "
                "room (median), so the upper figures may be far too high."
            )
        if not self.verified:
            notes.append("The values are unverified: without schedules, nothing could be checked.")
        if self.heuristic_front is not None and self.heuristic_front.run.get("cut_short"):
            notes.append("The heuristic was stopped before its last iteration.")
        return notes

    def table(self) -> tuple[list[str], list[list[object]]]:
        """The gap for each objective alone: a header, and rows."""
        best = "optimum" if self.reference == "exact" else "best known"
        rows: list[list[object]] = [
            [
                label_of(name),
                gap.heuristic,
                gap.best,
                rounded_down(gap.lower_bound),
                percent_range(gap.gap_at_least, gap.gap_at_most),
            ]
            for name, gap in self.objectives.items()
        ]
        return ["best of each", "heuristic", best, "lower bound", "gap"], rows

    def to_dict(self) -> dict[str, Any]:
        """The content of gap.json."""
        return {
            "format": GAP_FORMAT,
            "case": self.reference_front.case.name,
            "measured": self.label,
            "verdict": self.verdict(),
            "notes": self.notes(),
            "verified": self.verified,
            "reference": self.reference,
            "reference_method": self.reference_front.run.get("method"),
            "objectives": {name: asdict(gap) for name, gap in self.objectives.items()},
            "indicators": asdict(self.indicators) | {"reference_point": REFERENCE_POINT},
            "blame": None if self.blame is None else asdict(self.blame),
            "points": [asdict(point) for point in self.points],
            "reference_points": [asdict(point) for point in self.reference_points],
        }

    def __str__(self) -> str:
        return "\n\n".join([self.verdict(), text_table(*self.table()), "\n".join(self.notes())])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes())
        return f"<p><b>{escape(self.verdict())}</b></p>{html_table(*self.table())}<ul>{notes}</ul>"

    def _reference_note(self) -> str:
        front = self.reference_front
        size = counted(len(front), "point")
        if self.reference != "exact":
            return f"Reference: the best known front ({size}), not proven optimal."
        method = {"milp": "the MILP", "search": "the exhaustive search"}.get(
            front.run.get("method", "")
        )
        proof = f"proven by {method}" if method else "proven"
        model = " of a changed model" if front.run.get("model") == "custom" else ""
        proof += f" at resolution {front.resolution:g}"
        return f"Reference: the exact front{model} ({size}), {proof}."

    def _indicator_note(self) -> str:
        found = self.indicators
        ranges = ", ".join(
            f"{name.replace('_', ' ')} {number(low)}–{number(high)}"
            for name, (low, high) in found.scaling.items()
        )
        return (
            f"Hypervolume ratio {found.hypervolume_ratio:.3f}, IGD+ {found.igd_plus:.3f}, epsilon "
            f"{found.epsilon:.3f}, "
            + (f"scaling {ranges} to 0–1." if ranges else "as no objective varies.")
        )
