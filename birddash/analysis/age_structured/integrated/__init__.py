"""The integrated population model by age class."""
