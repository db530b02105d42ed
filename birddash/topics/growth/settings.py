from birddash.topics.shared.life_settings import *  # noqa: F403
