"""The screens that the room sees while a patient chooses by ear."""

from contextlib import closing

from speller_runtime.sound.headphones import NOT_WORKING
from speller_runtime.spelling.pages import SILENCING
from tests.rigs.listening_ward import ListeningWard, truthfully
from tests.rigs.switch_ward import without_strays
from tests.rigs.tour.conditions import prompts, titled


def listening_screens(folder, language):
    """Those of a patient who cannot see, and answers by a switch."""
    screens = {}

    def keep(name, condition=lambda: True):
        ward.until(condition, 600)
        screens[f"listening-{name}"] = ward.scene, ward.overlay._replace(language=language)

    with closing(ListeningWard(folder / "data", listens=False)) as ward:
        ward.headset.plugged = False
        ward.plugs_in_switch("steady")
        without_strays(ward)
        ward.touch("English", "Later", "I hear it", "Done", "Cannot see")
        keep("plug-in")
        ward.touch("Next")
        keep("hear-it")
        ward.touch("No", "No")
        keep("none-found")
        ward.touch("Next", "I hear it", "Back")
        ward.sets_switch_up()
        ward.touch("Later", "I understand")
        keep("main", lambda: ward.spelling)
        ward.menu()
        keep("menu")
        ward.touch("Ask a question")
        keep("check", titled(ward, "Check the answers?"))
        ward.answers = lambda question: None
        ward.touch("Start")
        keep("known-question", prompts(ward, "Is "))
        keep("failed", titled(ward, "The answers cannot"))
        ward.touch("OK")
        ward.answers = truthfully
        ward.takes_the_check()
        keep("ask")
        ward.meant += ["yes", "no", "no", None]
        ward.touch("Important")
        keep("other-way-round", titled(ward, "Now the other"))
        for name, title in (("both-ways", "The answer is"), ("once", "The"), ("none", "No answer")):
            ward.touch("Get the answer")
            keep(name, titled(ward, title))
            ward.touch("OK")
        ward.touch("Done")
        ward.go_to(SILENCING)
        keep("silencing", prompts(ward, "The words will stop"))
        ward.headphones.fault = NOT_WORKING
        keep("no-headphones", titled(ward, "Waiting for the headphones"))
    return screens
