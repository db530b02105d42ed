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
        Tab(
            "fitted-rates",
            "Rates from field data",
            ("fitted-rates-by-density", "fitted-rates-by-year"),
            "Estimate the rates from broods, ringed young and recaptured adults, instead of setting them by hand.",
        ),
        Tab(
            "fitted-curves",
            "Fitted curves",
            (
                "fitted-growth-rate",
                "fitted-density-dependence",
                "fitted-elasticity",
                "fitted-variance-shares",
                "lack-hypothesis",
            ),
            "The curves of the bird in your field data, with 95% credible bands.",
        ),
        Tab("fit-checks", "Check the fit", ("prior-and-posterior", "predictive-checks", "vital-rates-convergence")),
    ),
)
