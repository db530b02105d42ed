"""Values read off the plotted curves."""


def lambda_at_k(dashboard, card="growth-rate"):
    curve = dashboard.trace(card, "λ at the mean rates")
    return curve["y"][min(range(len(curve["x"])), key=lambda index: abs(curve["x"][index] - 1))]
