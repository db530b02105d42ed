"""The integrated population model. Only `model` and `sampler` import JAX."""
