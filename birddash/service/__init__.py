"""Settings, storage, cache, jobs and access."""
