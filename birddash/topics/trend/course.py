from birddash.topics.shared.course import course_sentence

__all__ = ["course_sentence"]
