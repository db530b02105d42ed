"""The one or two things that would let a study of the visitor's own answer more, each a click away."""

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import link
from birddash.data import Study
from birddash.view.forms import marks

_MOST_SHOWN = 2


def next_steps(study: Study) -> Component | None:
    series = study.populations.values()
    steps = [
        (
            (series or "survey" in study) and "life_history" not in study,
            "Look up the species" if series and all(each.species for each in series) else "Name the species",
            "Its published survival and generation time show what a decline means, and what would help.",
            link("data", tab="study", ask="name-species"),
        ),
        (
            series and all(each.se is None for each in series),
            "Say how precise the counts are",
            "Real ups and downs can then be told from counting error.",
            link("trend", ask="precision"),
        ),
        (
            series and "climate" not in study,
            "Give the place",
            "Its weather may explain the good and bad years.",
            link("data", tab="study", ask="give-place"),
        ),
    ]
    shown = [
        html.A([html.Strong(f"{title} →"), html.Small(why)], href=href)
        for lacking, title, why, href in steps
        if lacking
    ][:_MOST_SHOWN]
    return html.Nav(shown, className="bd-next", **marks(label="To learn more")) if shown else None
