from birddash.data.logit_normal import LARGEST_SD, inverse_logit

__all__ = ["LARGEST_SD", "inverse_logit"]
