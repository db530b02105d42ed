"""The statistics: validated data in, frozen results out."""
