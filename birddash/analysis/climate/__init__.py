"""Climate and density in a count series: models, scenarios, fans and their report card."""
