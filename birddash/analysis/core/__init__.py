"""What the topics share: least squares, intervals, model selection, quantile fans and simulation in chunks."""
