from birddash.view.page import Page, Tab

PAGE = Page(
    "compare",
    "Compare",
    "How do species differ?",
    (
        Tab(
            "generations",
            "Generation time",
            (
                "compare-regulation",
                "compare-noise-check",
                "compare-influence",
                "compare-residual-variance",
                "compare-variance-noise-check",
                "compare-lags",
            ),
            "Figures 1 to 3 of Sæther et al. (2005) for these populations, beside the published correlations.",
        ),
        Tab(
            "fluctuations",
            "Fluctuations",
            ("compare-cv", "compare-cv-and-return", "compare-rate-variances"),
            "Figure 1 of Sæther et al. (2016) for these populations, beside the published lines.",
        ),
        Tab(
            "density",
            "Density",
            ("compare-growth", "compare-ratios", "compare-variance-shares"),
            "Figures 2 to 4 of Sæther et al. (2016) for these populations, beside the published results.",
        ),
        Tab("columns", "Any two columns", ("compare-columns", "compare-columns-influence")),
        Tab("table", "All populations", ("compare-populations", "compare-left-out")),
    ),
    opening="all-species",
)
