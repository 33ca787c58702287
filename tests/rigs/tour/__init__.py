"""Every screen, collected by going through the real flows. For tests and for pictures."""

from tests.rigs.tour.caregiver import caregivers_screens
from tests.rigs.tour.outside import outside_screens
from tests.rigs.tour.pages import call_screens, patients_screens, reachable, ways_screens
from tests.rigs.tour.writing import writing_screens

__all__ = [
    "call_screens",
    "caregivers_screens",
    "outside_screens",
    "patients_screens",
    "reachable",
    "ways_screens",
    "writing_screens",
]
