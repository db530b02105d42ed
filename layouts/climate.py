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
    ),
)
