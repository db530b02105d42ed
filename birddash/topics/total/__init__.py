"""The total of many colonies: its course, its Red List category, and where it comes from."""
