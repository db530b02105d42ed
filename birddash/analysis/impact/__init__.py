"""What if: added deaths, poor breeding and help, projected beside the population without them."""

from birddash.analysis.impact.assessment import Assessment, assess_impact
from birddash.analysis.impact.baseline import Baseline, impact_baseline
from birddash.analysis.impact.limits import BearableDeaths, HaltingGains, bearable_deaths, halting_gains
from birddash.analysis.impact.outcome import Outcome
from birddash.analysis.impact.scenario import Impact

__all__ = [
    "Assessment",
    "Baseline",
    "BearableDeaths",
    "HaltingGains",
    "Impact",
    "Outcome",
    "assess_impact",
    "bearable_deaths",
    "halting_gains",
    "impact_baseline",
]
