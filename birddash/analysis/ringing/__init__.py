"""What the fits to ringing and nest records share: the records, the life cycle, the likelihoods and the checks.

The last axis of an array of rates runs over the sampler's chains, or over draws.
"""
