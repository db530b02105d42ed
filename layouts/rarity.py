from birddash.view.page import Page, Tab

PAGE = Page(
    "rarity",
    "Rarity",
    "Which local populations will vanish?",
    (
        Tab("plot", "One plot", ("plot-forecast", "plot-priors")),
        Tab("map", "All plots", ("risk-map", "plots-by-risk"), "Click a site or a row to open that plot."),
        Tab(
            "variance",
            "Variance",
            ("variance-by-size", "variance-split", "counting-noise"),
            "A plot is one species at one site. Click a point to open it.",
        ),
        Tab("disappearance", "Disappearance", ("risk-report-card", "disappearance-by-count")),
        Tab("species", "Across species", ("rarity-across-species",), "Click a point to open that species."),
        Tab("models", "Model tables", tuple(f"rarity-table-{number}" for number in range(1, 5))),
    ),
)
