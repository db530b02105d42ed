"""Cards for a visitor: the study that an address names, results from the cache or a job, and what a link shows."""
