"""Open-Meteo's credit, with the links that its terms ask for."""

from dash import html
from dash.development.base_component import Component

from birddash.data.weather.series import CREDIT, CREDIT_LINKS


def linked_credit(source: str) -> list[str | Component]:
    """A data set's source. Where it credits Open-Meteo, that links to the service and to the licence."""
    before, credit, after = source.partition(CREDIT)
    if not credit:
        return [source]
    service, licence = (
        html.A(words, href=url, target="_blank", rel="noreferrer") for words, url in CREDIT_LINKS.items()
    )
    return [before, service, ", ", licence, after]
