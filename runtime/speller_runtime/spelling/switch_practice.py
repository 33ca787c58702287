"""A short practice with the switch, which measures the patient's reaction time."""

from speller_models.decoding.presses.profile import PressProfile
from speller_models.decoding.presses.statistics import EARLIEST_REACTION, PressStatistics
from speller_models.wording import Text
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.localising import labelled
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.scene import Flow, Keyboard, Line
from speller_runtime.spelling.senses import Senses
from speller_runtime.spelling.sounds import Sound

_N_PRESSES = 6
_MOST_FLASHES = 12  # with three stray presses a minute, strays alone pass one practice in 80
_LIT_SECONDS = 0.4
_ANSWER_SECONDS = 4.0
_GAP_SECONDS = (1.0, 2.5)  # it varies, so that the flash cannot be foreseen
_CUE_SECONDS = 4.0
# Translators: a key that does nothing. The patient presses their switch when it lights.
_KEY = Key("press", Text("PRESS"), Action.PAGE)
_BLANK = Key("blank", " ", Action.TYPE)
# The key is as small as a letter, since a large one would light only at its rim.
_BLANK_ROWS = ((_BLANK,) * 5,) * 3
_LAYOUT = Layout("practice", (*_BLANK_ROWS, (_BLANK, _BLANK, _KEY, _BLANK, _BLANK), *_BLANK_ROWS))
_PLACE = _LAYOUT.keys.index(_KEY)


def instruction_for(senses: Senses) -> Text:
    if senses.by_ear:
        return Text("Press the switch each time that you hear “{word}”.", word=_KEY.label)
    return Text("Press the switch each time that the middle key lights.")


def practise(presenter: Presenter, line: Line) -> Flow[PressProfile | None]:
    """Flash one key until it has had six presses. Return what they show, or else None."""
    senses = presenter.senses
    layout = labelled(_LAYOUT, presenter.overlay.language)
    unlit = Keyboard(layout, "flash", line, instruction_for(senses), tone="pressing")
    yield from presenter.hold(unlit._replace(cue=_PLACE), _CUE_SECONDS)
    unlit = unlit._replace(running=True)
    delays: list[float] = []
    for n_flashes in range(1, _MOST_FLASHES + 1):
        yield from presenter.hold(unlit, presenter.rng.uniform(*_GAP_SECONDS))
        lit = unlit._replace(lit=frozenset({_PLACE}))
        if senses.by_ear:
            senses.headphones.say([Sound(_KEY.label)])
        yield lit._replace(onset=True)
        onset = senses.now
        while senses.now - onset < _ANSWER_SECONDS:
            yield lit if senses.now - onset < _LIT_SECONDS else unlit
            senses.switch.expect_answers()
            times = [time for time in senses.switch.presses if time - onset > EARLIEST_REACTION]
            if times:
                delays.append(times[0] - onset)
                break
        if len(delays) == _N_PRESSES:
            squares = sum(delay**2 for delay in delays)
            statistics = PressStatistics(n_flashes, len(delays), sum(delays), squares).capped()
            return PressProfile(statistics, statistics)
    return None
