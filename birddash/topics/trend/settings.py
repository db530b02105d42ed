from birddash.topics.shared.counting import (
    AxisDisplay,
    CountingSettings,
    FitSettings,
    PrecisionSettings,
    ThresholdSettings,
)

__all__ = ["AxisDisplay", "CountingSettings", "FitSettings", "PrecisionSettings", "ThresholdSettings"]
