from birddash.view.page import Page, Tab

SIX_PLOTS = ("stationary-cv", "growth-rate", "elasticity", "variance-shares", "synchrony-by-size", "climate-fan")

PAGE = Page("overview", "Overview", "What is going on in this population?", [Tab("all", "Overview", SIX_PLOTS)])
