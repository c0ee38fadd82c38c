"""A study's figures."""

import altair as alt

from bridge.study.results import Study
from cranefront.charts.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PURPLE,
    SHAPES,
    VERMILION,
    Chart,
    styled,
)

_COLOURS = (VERMILION, BLUE, GREEN, ORANGE, PURPLE)
_REFERENCE = "reference front"
_MOST_REFERENCE_POINTS = 60  # in a panel; more would only make the file large


def figure3(study: Study) -> Chart:
    """The paper's three axes as two flat views, which print better: one row of panels each."""
    rows = []
    for size in study.sizes:
        known = size.reference.values
        fronts = {_REFERENCE: known[:: len(known) // _MOST_REFERENCE_POINTS + 1]}
        fronts |= {name: sample.fronts[0] for name, sample in size.samples.items()}
        rows += [
            {"H": size.containers, "series": name, "makespan": c, "travel": t, "energy": w / 1000}
            for name, front in fronts.items()
            for c, t, w in front.round(1).tolist()
        ]
    names = [_REFERENCE, *study.design.strategies]
    base = (
        alt.Chart(alt.NamedData("points"))
        .mark_point(filled=True, size=22, aria=False)
        .encode(
            x=alt.X(
                "makespan:Q", title="makespan (s)", axis=alt.Axis(tickCount=4, labelFlush=False)
            ),
            color=alt.Color("series:N", scale=alt.Scale(domain=names, range=(GREY, *_COLOURS))),
            shape=alt.Shape("series:N", scale=alt.Scale(domain=names, range=SHAPES)),
        )
    )
    panels = [
        alt.vconcat(
            *(
                base.transform_filter(size.containers == alt.datum.H)
                .encode(
                    y=alt.Y(f"{field}:Q", title=title, axis=alt.Axis(tickCount=4, minExtent=34))
                )
                .properties(width=170, height=110)
                for field, title in (("energy", "energy (MJ)"), ("travel", "empty travel (s)"))
            ),
            title=f"H = {size.containers}",
        )
        for size in study.sizes
    ]
    chart = styled(alt.concat(*panels, columns=4))
    chart.datasets = {"points": rows}
    return chart


def gap_against_size(study: Study) -> Chart:
    rows = [
        {
            "H": size.containers,
            "strategy": name,
            "known": s.gap_at_least.mean(),
            "proven": s.gap_at_most.mean(),
        }
        for size in study.sizes
        for name, s in size.samples.items()
    ]
    names = list(study.design.strategies)
    base = alt.Chart(alt.InlineData(rows)).encode(
        x=alt.X(
            "H:Q",
            title="containers",
            axis=alt.Axis(values=[size.containers for size in study.sizes]),
        ),
        color=alt.Color("strategy:N", scale=alt.Scale(domain=names, range=_COLOURS)),
    )

    def gap(field: str) -> alt.Y:
        return alt.Y(
            f"{field}:Q", title="gap", axis=alt.Axis(format="%"), scale=alt.Scale(domain=[0, 1])
        )

    shape = alt.Shape("strategy:N", scale=alt.Scale(domain=names, range=SHAPES[1:]))
    layers = alt.layer(
        base.mark_line(strokeDash=[4, 3], strokeWidth=1.2).encode(y=gap("proven")),
        base.mark_line().encode(y=gap("known")),
        base.mark_point(filled=True, size=50, opacity=1).encode(y=gap("known"), shape=shape),
    )
    title = "Solid: at least this far from optimal. Dashed: at most."
    return styled(layers.properties(width=560, height=280, title=title))
