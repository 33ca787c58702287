"""Which signal counts as the patient's EEG, after selections."""

import pytest

from speller_bridge.acquisition import Link
from speller_models.misfit import Resemblance
from speller_runtime.caregiving.signal_watch import SignalWatch
from speller_runtime.spelling.scene import Menu
from speller_runtime.spelling.senses import Senses, Signal

EEG = Resemblance(distance=0.2, scale=1.4)
CHANGING = Resemblance(distance=0.33, scale=0.9)  # half of the monitored seconds are noise
CHANGED = Resemblance(distance=0.45, scale=0.6)
LOUD = Resemblance(distance=0.2, scale=4.3)


def seems_off_after(*selections, signal=CHANGED, is_call=False, n_on_eeg=2):
    """Whether the signal seems off, after selecting on EEG and then on each of these."""
    senses = Senses(frame_seconds=1 / 60)
    watch = SignalWatch(senses)
    for number, resemblance in enumerate((EEG,) * n_on_eeg + selections):
        senses.now += 10
        senses.signal = Signal(Link.STREAMING, resemblance=resemblance)
        watch.note_selection(is_evidence=number > 0, is_call=is_call)
        watch.watch(Menu("", "", ()))
    senses.signal = Signal(Link.STREAMING, resemblance=signal)
    return watch.cap_seems_off


@pytest.mark.parametrize("n_on_eeg", [1, 2])
@pytest.mark.parametrize("signal", [CHANGING, CHANGED])
def test_a_stray_selection_does_not_make_a_loose_caps_noise_pass_for_eeg(signal, n_on_eeg):
    assert seems_off_after(signal, n_on_eeg=n_on_eeg)


@pytest.mark.parametrize("selections", [(LOUD,), (LOUD, EEG)])
def test_one_selection_in_a_loud_spell_does_not_make_the_usual_eeg_seem_off(selections):
    assert not seems_off_after(*selections, signal=EEG)


def test_two_selections_show_that_a_changed_signal_is_good():
    assert not seems_off_after(CHANGED, CHANGED)


def test_so_does_a_call():
    assert not seems_off_after(CHANGED, is_call=True)


@pytest.mark.parametrize(
    ("meanwhile", "seems_off"),
    [("nothing", True), ("new EEG", False), ("a selection", False), ("switched off", False)],
)
def test_a_menu_does_not_make_a_cap_that_is_off_seem_on(meanwhile, seems_off):
    senses = Senses(frame_seconds=1 / 60)
    watch = SignalWatch(senses)

    def frame(link=Link.STREAMING, resemblance=None):
        senses.signal = Signal(link, resemblance=resemblance)
        watch.watch(Menu("", "", ()))

    frame(resemblance=Resemblance(distance=2.0, scale=0.1))
    frame()
    if meanwhile == "new EEG":
        frame(resemblance=EEG)
    elif meanwhile == "a selection":
        watch.note_selection(is_evidence=False)
    elif meanwhile == "switched off":
        frame(Link.SILENT)
    frame()
    assert watch.cap_seems_off == seems_off


@pytest.mark.parametrize(("seconds_later", "seems_off"), [(15, True), (60, False)])
def test_selections_just_after_a_refitting_do_not_excuse_the_old_noise(seconds_later, seems_off):
    senses = Senses(frame_seconds=1 / 60)
    watch = SignalWatch(senses)
    half_noise = EEG._replace(distance=0.97)
    senses.signal = Signal(Link.STREAMING, resemblance=half_noise)
    watch.note_selection(is_evidence=True, is_call=True)
    for resemblance in (half_noise, EEG, half_noise):
        senses.signal = Signal(Link.STREAMING, resemblance=resemblance)
        watch.watch(Menu("", "", ()))
        senses.now += seconds_later
    assert watch.cap_seems_off == seems_off
