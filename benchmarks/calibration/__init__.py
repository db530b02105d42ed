"""How often intervals cover and tests reject, in simulations with a known truth."""
