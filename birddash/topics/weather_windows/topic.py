from birddash.cards.topic import Tab, Topic
from birddash.topics.shared.climate_page import PAGE
from birddash.topics.weather_windows.cards import WINDOW_EFFECT, WINDOWS

TAB = Tab(
    "windows",
    "Which weather, and when",
    (WINDOWS, WINDOW_EFFECT),
    "Every run of months in the two years before the count is tried. First set the month in which you count.",
)
TOPIC = Topic("Which weather, and when", PAGE, (TAB,))
