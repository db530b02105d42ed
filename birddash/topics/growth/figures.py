from birddash.topics.shared.growth_figures import *  # noqa: F403
