"""The patient's own spelling, one selection after another."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, islice

from speller_models.decoding import tuning
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import with_idle
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Purpose
from speller_models.wording import Text
from speller_runtime.paradigms import codes
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Layout
from speller_runtime.paradigms.paradigm import CENTRAL, Paradigm, Timing
from speller_runtime.spelling import confirmation, pace
from speller_runtime.spelling.editor import Editor, outcome_of
from speller_runtime.spelling.effects import Effect
from speller_runtime.spelling.flash_plans import coded
from speller_runtime.spelling.message import in_screenfuls
from speller_runtime.spelling.pages import RESTING, SPEAKING, WAKING
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.reading import Reader, reading_seconds, with_short_labels
from speller_runtime.spelling.scene import Flow, Keyboard, only_while
from speller_runtime.spelling.trial import Trial

_RESTING_ROUNDS = 30  # of the code: the fewest in which to overcome a high prior of not attending
_SILENCE_BEFORE_REST = 120.0  # seconds
_RESTING_TIMING = Timing(soa=0.6, on=0.2)
_FOR_ANY_PAGE = (codes.single, codes.by_colour, codes.row_column_apart)
_SMALL_PAGE = 6  # keys
_LEAST_CYCLE_SECONDS = 1.2  # a key that comes round faster than this evokes little
_READING_SECONDS = 1.5  # added to the pause when the page changes
_WORDS_SECONDS = 0.5  # and when there are words to read
_FORECAST_SECONDS = 0.15  # before the words are shown; a network has until then to answer
_LEAST_WORDS_SOA = 0.25  # at the centre, on a page of words
_STEADYING_SECONDS = 0.6  # between reading at the centre and the first flash
_CUE_SECONDS = 3.0
_SHOWN_SECONDS = (1.5, 8.0)  # what was spoken fills the screen for so long, by its length
_USUAL = Text("Attend to a key, and count each time it shows.")
_TYPING = Text("Please wait. I am still typing.")


class FreeSpelling:
    """Runs one trial after another, and presses each selected key in the editor.

    `carry_out` is given the editor's effects as soon as they arise. It must not block.
    """

    def __init__(
        self,
        presenter: Presenter,
        paradigm: Paradigm,
        decoder: Decoder,
        stopping: Stopping,
        editor: Editor,
        carry_out: Callable[[Sequence[Effect]], None],
    ) -> None:
        self._presenter = presenter
        self._paradigm = paradigm
        self._editor = editor
        self.decoder = decoder  # it is exchanged between trials when a new session begins
        self._stopping = stopping
        self._carry_out = carry_out
        self._n_empty_trials = 0
        self._silent_seconds = 0.0
        self._is_cued = False
        self._last_page = editor.page
        self._laid_out_for = editor.page, editor.calling
        self._reader = Reader(presenter)
        self.n_selections = 0
        self.idle = True  # no trial is running, and none is being acknowledged

    def flow(self) -> Flow[None]:
        """Spell for ever, waiting whenever there is no signal."""
        while True:
            yield from self._presenter.await_signal(self._editor.line)
            yield from self.select()

    def select(
        self, cue: Callable[[], int | None] = lambda: None, teaching: bool = False
    ) -> Flow[None]:
        """One selection: the pause, the trial, any confirmation, and the feedback.

        `cue` gives the place of a key to point out. Any other can still be selected. When
        `teaching`, the instruction stays on the screen throughout, in place of any notice.
        """
        presenter = self._presenter
        editor = self._editor
        yield from self.show_the_room()
        layout = editor.layout()
        self._laid_out_for = editor.page, editor.calling
        if self._paradigm.stimulus in CENTRAL:
            layout = with_short_labels(layout, editor.pages.sentences)
        paradigm = self._paradigm_for(layout)
        unlit = self._scene(layout)
        cued = cue()
        self._is_cued = cued is not None
        if cued is None:
            yield from self._pause(unlit, paradigm.timing.pause / 2)
        else:
            status = Text(
                "Attend to {key}, and count each time it shows.", key=layout.keys[cued].label
            )
            instructed = unlit._replace(status=status, tone="pressing" if teaching else "plain")
            unlit = instructed if teaching else unlit
            yield from presenter.hold(instructed._replace(cue=cued), _CUE_SECONDS)
            yield from presenter.hold(unlit, _STEADYING_SECONDS)
        if not self._keys_are_current():
            return
        prior = with_idle(editor.prior(layout), self._idle_prior())
        trial = self._new_trial(layout, prior, self._purpose())
        trial.may_start_late = True
        self.idle = False
        place = yield from self._choose(trial, paradigm, unlit)
        if place is not None:
            prior = confirmation.prior(len(layout.keys), place, self._stopping.threshold)
            trial = self._new_trial(layout, prior, "confirming")
            yield from self._confirm(trial, place, paradigm.timing, unlit)
        if trial.selected and trial.decision:
            feedback = unlit._replace(line=editor.line, chosen=trial.decision.selected)
            if editor.pending_banner:  # they have finished, so the room should not wait for more
                feedback = feedback._replace(status=_USUAL, tone="plain")
            yield from presenter.hold(feedback, paradigm.timing.pause / 2 - _FORECAST_SECONDS)
            editor.layout()  # forecast the words now, in a frame that has nothing to draw
            yield from presenter.hold(feedback, _FORECAST_SECONDS)
        self.idle = True

    def show_the_room(self) -> Flow[None]:
        """Fill the screen with what has just been spoken, if anything."""
        if self._editor.page == SPEAKING:  # the patient needs the keys now, to stop the voice
            return
        spoken = self._editor.pending_banner
        self._editor.pending_banner = ""
        least, most = _SHOWN_SECONDS
        parts = in_screenfuls(spoken)
        for part in parts:
            unlit = self._scene(self._editor.pages[self._editor.page])
            seconds = max(least, min(reading_seconds(part), most / len(parts)))
            yield from self._presenter.hold(unlit._replace(banner=part, for_the_room=True), seconds)

    def _keys_are_current(self) -> bool:
        """False once the keys on show are out of date, as when their call has been answered."""
        return self._laid_out_for == (self._editor.page, self._editor.calling)

    def _pause(self, unlit: Keyboard, seconds: float) -> Flow[None]:
        """Give the patient time to read the keys: `seconds`, and more if there is more to read."""
        editor = self._editor
        reader = self._reader
        senses = self._presenter.senses
        seconds += _READING_SECONDS if editor.page != self._last_page else 0.0
        if any(key.action is Action.WORD for key in unlit.layout.keys):
            seconds += _WORDS_SECONDS
        if not self._n_empty_trials:
            seconds += editor.state.pacing.reading_seconds
        self._last_page = editor.page
        start = senses.now
        yield from reader.prompt(unlit, editor.prompt)
        yield from reader.preview(unlit, editor.page, self._n_empty_trials == 1 and not unlit.calm)
        spent = senses.now - start
        yield from self._presenter.hold(
            unlit, max(seconds - spent, _STEADYING_SECONDS * bool(spent))
        )

    def _new_trial(self, layout: Layout, prior: list[float], purpose: Purpose) -> Trial:
        trial = Trial(next(self._presenter.trial_numbers), self._paradigm.name, layout)
        trial.start_decoding(self.decoder, prior, self._stopping, purpose)
        return trial

    def _choose(self, trial: Trial, paradigm: Paradigm, unlit: Keyboard) -> Flow[int | None]:
        """Press the key that is selected, or return the place of one that must be confirmed."""
        presenter = self._presenter
        editor = self._editor
        start = presenter.senses.now
        places = [place for place, key in enumerate(trial.layout.keys) if editor.changes_call(key)]

        def goes_on() -> bool:
            return self._keys_are_current() and confirmation.suspect(trial, places) is None

        steps = presenter.steps(trial, paradigm, self._sequences(paradigm, trial))
        flashing = presenter.run(trial, steps, paradigm.timing, unlit)
        try:
            yield from only_while(goes_on, flashing)
        finally:  # a key that was decided counts, even if a caregiver interrupts just then
            self.decoder.end_trial(outcome_of(trial.selected))
            place = confirmation.suspect(trial, places)
            if place is None:
                self._conclude(trial, presenter.senses.now - start)
        return place

    def _confirm(self, trial: Trial, place: int, usual: Timing, unlit: Keyboard) -> Flow[None]:
        """Flash the key in that place until it is confirmed and pressed, or ruled out."""
        presenter = self._presenter
        layout = trial.layout
        prompt = Text("Keep attending, if you mean: {key}", key=layout.keys[place].label)
        unlit = unlit._replace(status=prompt, tone="pressing")
        yield from self._reader.prompt(unlit, prompt)
        flashes = confirmation.flashes(len(layout.keys), place, presenter.rng)
        timing = confirmation.timing(self._paradigm.timing, usual.on)
        _, calling = self._laid_out_for

        def goes_on() -> bool:  # a page that has had its time must not cut a call short
            return self._editor.calling == calling and not confirmation.is_ruled_out(trial, place)

        try:
            yield from only_while(goes_on, presenter.run(trial, coded([flashes]), timing, unlit))
        finally:
            self.decoder.end_trial(outcome_of(trial.selected))
            self._conclude(trial, 0.0)

    def _sequences(self, paradigm: Paradigm, trial: Trial) -> Iterator[list[codes.Group]]:
        """The trial's sequences of flashes.

        A resting patient must be able to get through however few sequences the settings allow.
        Each sequence then holds several rounds of the code.
        """
        rounds = paradigm.code(trial.layout, self._presenter.rng)
        most = self._stopping.sequences or 1
        n_joined = math.ceil(_RESTING_ROUNDS / most) if self._purpose() == "resting" else 1
        for _ in range(most):
            yield list(chain.from_iterable(islice(rounds, n_joined)))

    def _conclude(self, trial: Trial, seconds: float) -> None:
        """Press the selected key. After enough empty trials, go to the rest page."""
        if trial.selected:
            self._carry_out(self._editor.press(trial.selected, self._pace_after(trial)))
            self.n_selections += 1
            self._n_empty_trials = 0
            self._silent_seconds = 0.0
        elif not trial.abandoned:
            self._n_empty_trials += 1
            self._silent_seconds += seconds
            long_silence = self._silent_seconds > _SILENCE_BEFORE_REST and self._n_empty_trials > 2
            if (long_silence and not self._is_cued) or self._editor.page == WAKING:
                self._carry_out(self._editor.go_to(RESTING))

    def _pace_after(self, trial: Trial) -> float:
        """The reading time. Only a trial straight after a selection tells anything of it."""
        decision = trial.decision
        before = self._editor.state.pacing.reading_seconds
        assert decision and decision.selected is not None
        if self._n_empty_trials or not trial.may_start_late:
            return before
        return pace.adjusted(before, decision.posterior.p_began_late(decision.selected))

    def _purpose(self) -> Purpose:
        editor = self._editor
        if self._n_empty_trials or editor.page in (RESTING, WAKING):
            return "resting"
        if self._is_cued:
            return "cued"
        speaks_at_once = any(key.action is Action.SAY for key in editor.pages[editor.page].keys)
        return "answering" if speaks_at_once else "choosing"

    def _idle_prior(self) -> float:
        """The prior of not attending. Each trial that selects nothing raises it."""
        if self._editor.page == RESTING:
            return tuning.RESTING_IDLE_PRIOR
        if self._editor.page == WAKING:
            return tuning.WAKING_IDLE_PRIOR
        if self._n_empty_trials:
            priors = tuning.IDLE_PRIORS_AFTER_EMPTY_TRIALS
            return priors[min(self._n_empty_trials, len(priors)) - 1]
        return tuning.IDLE_PRIOR

    def _scene(self, layout: Layout) -> Keyboard:
        editor = self._editor
        scene = Keyboard(
            layout, self._paradigm.stimulus, editor.line, _USUAL, editor.page == RESTING
        )
        if prompt := editor.prompt:
            return scene._replace(status=prompt, tone="pressing" if editor.offers_call else "plain")
        begun = editor.message.draft.text or editor.page not in (MAIN_PAGE, "yes-no")
        typing = begun and self.n_selections and self._n_empty_trials < 2
        return scene._replace(status=_TYPING, tone="typing") if typing else scene

    def _paradigm_for(self, layout: Layout) -> Paradigm:
        """The paradigm with a code and a timing that suit this page."""
        paradigm = self._paradigm
        n_keys = len(layout.keys)
        if self._editor.page == RESTING:
            return replace(paradigm, code=codes.sparse, timing=_RESTING_TIMING, adaptive=False)
        if paradigm.stimulus in CENTRAL and 2 * sum(len(k.label) > 1 for k in layout.keys) > n_keys:
            soa = max(paradigm.timing.soa, _LEAST_WORDS_SOA)
            paradigm = replace(paradigm, timing=replace(paradigm.timing, soa=soa, on=soa, burst=0))
        if layout.cells == paradigm.layout.cells:
            return paradigm
        if n_keys > _SMALL_PAGE:  # other codes are made for one number of keys
            code = paradigm.code if paradigm.code in _FOR_ANY_PAGE else codes.row_column
            return replace(paradigm, code=code)
        soa = max(paradigm.timing.soa, _LEAST_CYCLE_SECONDS / n_keys)
        timing = replace(paradigm.timing, soa=soa, burst=0)
        return replace(paradigm, code=codes.single, timing=timing, adaptive=False)
