from birddash.view.page import Page, Tab

PAGE = Page(
    "synchrony",
    "Synchrony",
    "Do neighbouring populations move together?",
    (
        Tab("species", "One species", ("synchrony-by-size", "synchrony-by-distance")),
        Tab(
            "all",
            "All species",
            ("synchrony-all-species", "synchrony-slopes"),
            "Click a point to open that species.",
        ),
    ),
)
