import pytest

from speller_models.schema import to_plain
from speller_runtime.spelling.scene import Menu


def compare(ward, attends_to):
    """The patient attends only while the paradigms of these names flash."""

    def attend(scene, shown):
        if flash := getattr(scene, "flash", None):
            ward.person.attending = flash.trial.paradigm in attends_to

    ward.watchers.insert(0, attend)
    ward.until(lambda: ward.spelling)
    ward.press()
    ward.touch("Check accuracy", "Compare speeds", "Start")
    ward.until(lambda: isinstance(ward.scene, Menu), 900)
    assert ward.ears.chimes == []
    return ward.scene


@pytest.mark.parametrize(("present", "other"), [("matrix", "adaptive"), ("adaptive", "matrix")])
@pytest.mark.long
def test_the_faster_twin_is_offered_and_kept(switch_on, data, present, other):
    ward = switch_on(f'[spelling]\nparadigm = "{present}"')
    result = compare(ward, [other])
    assert result.title == f"{other} was faster"
    assert f"{other}: 11 right, 0 wrong" in result.detail
    ward.touch(f"Use {other}")
    assert ward.state.paradigm.name == ward.data.settings().spelling.paradigm == other


def test_a_check_teaches_the_model_nothing_though_spelling_does(ward, model):
    def epochs_to_learn_from():
        state = ward.state.adaptation.state_for(model, ward.state.senses.signal.info)
        return to_plain([state.kept_epochs, state.pending_epochs])

    ward.press()
    untaught = epochs_to_learn_from()
    ward.touch("Check accuracy", "Start")
    ward.sees("5 of 5 right", 600)
    ward.state.adaptation.end()
    assert epochs_to_learn_from() == untaught
    ward.touch("OK")
    ward.until(lambda: ward.spelling, 90)
    ward.types("WATER")
    ward.press()
    assert epochs_to_learn_from() != untaught


def test_a_slower_twin_is_not_offered(switch_on):
    result = compare(switch_on(), ["matrix"])
    assert (result.title, result.buttons) == ("Stay with matrix", ("OK",))


@pytest.mark.long
def test_when_neither_works_the_cap_is_suspected(switch_on):
    assert compare(switch_on(), []).detail.endswith("Check the cap, or calibrate again.")
