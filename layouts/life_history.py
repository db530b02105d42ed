from birddash.view.page import Page, Tab

PAGE = Page(
    "life-history",
    "Life history",
    "Which rates drive growth, at which density?",
    (
        Tab(
            "curves",
            "Growth and its causes",
            ("growth-rate", "density-dependence-by-rate", "elasticity", "variance-shares", "rates-by-density"),
        ),
        Tab("forward", "Run it forward", ("simulated-paths", "simulated-cv")),
    ),
)
