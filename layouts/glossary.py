"""The whole glossary on one page."""

from itertools import groupby

from dash import html
from dash.development.base_component import Component

from birddash.cards.address import State
from birddash.teaching.glossary import Term, glossary
from birddash.view.page import Page


def _body(_: State) -> Component:
    topics = [
        html.Section(
            [html.H2(topic), html.Dl([part for term in terms for part in _entry(term)], className="bd-terms")],
            className="bd-card",
        )
        for topic, terms in groupby(glossary(), lambda term: term.topic)
    ]
    intro = html.P("On any card, choose a word with a dotted line under it, or Terms, to see these in place.")
    heading = html.Div(html.Div([html.H1(PAGE.question), intro]), className="bd-heading")
    return html.Div([heading, html.Div(topics, className="bd-glossary")])


def _entry(term: Term) -> list[Component]:
    return [html.Dt([term.name, html.Span(term.symbol, className="bd-symbol")]), html.Dd(term.meaning)]


PAGE = Page("glossary", "Glossary", "What do the symbols mean?", body=_body)
