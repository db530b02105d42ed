from birddash.topics.shared.growth_wording import *  # noqa: F403
