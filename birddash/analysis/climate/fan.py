from birddash.analysis.core.fans import Fan, fan_of

__all__ = ["Fan", "fan_of"]
