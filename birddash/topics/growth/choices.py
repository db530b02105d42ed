from birddash.topics.shared.birds import *  # noqa: F403
