"""Which weather, and when."""
