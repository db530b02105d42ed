"""Two special cases that weigh all years alike: a random walk with one trend, and a return to a level."""
