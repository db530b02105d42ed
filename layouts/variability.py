from birddash.view.page import Page, Tab

PAGE = Page(
    "variability",
    "Variability",
    "How much does it fluctuate, and is it regulated?",
    tabs=(
        Tab(
            "fluctuations", "Fluctuations", ("stationary-cv", "growth-models", "density-dependence", "cv-side-by-side")
        ),
        Tab(
            "regulation",
            "Regulation",
            ("return-time", "autoregression", "regulation-variances", "regulation-terms"),
            "Birds that mature late answer to crowding late. This measures regulation per year and per generation.",
        ),
        Tab(
            "simulate",
            "Simulate, then refit",
            ("simulated-population", "years-needed", "refit"),
            "Set the truth yourself, and see what a study would make of it. Everything here is simulated.",
        ),
    ),
)
