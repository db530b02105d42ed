"""The few sentences that open the Overview and a report. They rest on the counts alone."""

from birddash.analysis.state_space import StateSpace
from birddash.cards.address import link
from birddash.cards.card import Card, Point
from birddash.cards.common import YearSettings
from birddash.topics.shared import course
from birddash.topics.shared.course_figures import forecast_figure
from birddash.topics.shared.keeping_error import keeping_actions

MOST_WORDS = 99


def _points(fit: StateSpace) -> list[Point]:
    """The fluctuations give way, and then the earlier phases, where a long story leaves no room for them."""
    fluctuations = [Point("Fluctuations", course.fluctuations(fit), "stationary-cv", link("variability"))]
    outlook = Point("Outlook", course.outlook(fit), "trend-forecast", link("trend", tab="course"))
    for earlier, middle in (3, fluctuations * (not fit.gone_since)), (3, []), (1, []):
        points = [Point("Trend", course.course_sentence(fit, earlier), "trend", outlook.link), *middle, outlook]
        if sum(len(f"{each.label} {each.sentence}".split()) for each in points) <= MOST_WORDS:
            break
    return points


SUMMARY = Card(
    id="summary",
    question="How is this population doing?",
    needs=("counts",),
    example=course.EXAMPLE,
    analysis=course.STATE_SPACE,
    display=YearSettings,
    answer=lambda fit: " ".join(point.sentence for point in _points(fit)),
    points=_points,
    figure=lambda fit: forecast_figure(fit, threshold=False),
    table=course.forecast_table,
    method=course.method("The summary rests on the counts alone, and on no assumed vital rate."),
    used=course.used,
    links=course.doubtful_count_links,
    actions=keeping_actions(lambda fit: fit),
    wide=True,
)
