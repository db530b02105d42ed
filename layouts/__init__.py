"""The pages: which cards, and where."""
