"""Names of age classes and their rates."""

from birddash.cards.settings import Settings, number
from birddash.data.ringing import MOST_CLASSES

RATE_TITLES = {"survival": "Survival", "recruitment": "Recruitment", "immigrants": "Immigrants"}
RATE_AXES = {
    "survival": "Share alive next year",
    "recruitment": "Breeding daughters per female",
    "immigrants": "Females arriving",
}


class AgeDisplay(Settings):
    age_class: int = number("Age class in focus", 1, 1, MOST_CLASSES)


def class_label(index: int, classes: int) -> str:
    if classes == 1:
        return "All ages"
    return f"Age {index + 1}{'+' if index == classes - 1 else ''}"
