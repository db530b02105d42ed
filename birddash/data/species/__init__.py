"""Any bird by name: published traits of the world's species, fetched through the catalogue when a user asks."""
