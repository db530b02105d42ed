from birddash.view.page import Page, Tab

PAGE = Page(
    "climate",
    "Climate",
    "What will warmer winters do?",
    (
        Tab(
            "fans",
            "Scenarios",
            ("climate-fan", "climate-models", "climate-scenarios", "climate-threshold", "fan-uncertainty"),
            "From counts and a climate record alone. A fan is what follows if the fitted model goes on holding.",
        ),
        Tab("response", "Response", ("climate-response", "climate-variables")),
        Tab(
            "report-card",
            "Report card",
            ("hindcast", "backtest", "climate-noise"),
            "Before you trust a fan, see how the same model does on years that have already happened.",
        ),
        Tab(
            "ringing",
            "By age 1: Records",
            ("integrated-numbers", "rates-by-age", "integrated-checks", "integrated-convergence"),
            "With ringing records, four steps lead to a forecast by age. First, counts, recaptures and recruits are "
            "joined into yearly rates. If you have annual rates from elsewhere, start at step 2.",
        ),
        Tab(
            "rate-models",
            "2: Rate models",
            ("rate-models", "interaction-test", "rates-by-climate", "posterior-refit"),
            "Climate and density explain the yearly rates. The models chosen here drive the next two steps.",
        ),
        Tab(
            "dynamics",
            "3: Dynamics",
            ("life-cycle", "regulation-by-climate", "recovery", "age-hindcast"),
            "The rate models together make a population, with and without the interaction of climate and density.",
        ),
        Tab(
            "age-forecast",
            "4: Forecast",
            ("age-fan", "three-claims", "age-fan-parts", "hard-winter"),
            "What follows if the rate models go on holding, under the same scenarios as the model of counts alone.",
        ),
    ),
)
