"""The cards, by topic. Each topic has a tuple CARDS."""
