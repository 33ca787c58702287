"""The patient's own spelling, one selection after another."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from speller_models.decoding import tuning
from speller_models.decoding.decoder import Decoder
from speller_models.decoding.posterior import with_idle
from speller_models.decoding.stopping import Stopping
from speller_models.decoding.trial_kinds import Purpose
from speller_models.wording import Text
from speller_runtime.paradigms.keys import MAIN_PAGE
from speller_runtime.paradigms.layout import Action, Key, Layout
from speller_runtime.paradigms.paradigm import CENTRAL, SPOKEN, Paradigm, Timing
from speller_runtime.spelling import confirmation, page_flashes
from speller_runtime.spelling.accepting import KeyAcceptor
from speller_runtime.spelling.announcing import Announcer
from speller_runtime.spelling.editor import Editor, outcome_of
from speller_runtime.spelling.effects import Effect
from speller_runtime.spelling.message import in_screenfuls
from speller_runtime.spelling.note_pages import READING
from speller_runtime.spelling.outside.mail_pages import MAIL
from speller_runtime.spelling.pace import seconds_to_read_words
from speller_runtime.spelling.pages import RESTING, SILENT, SPEAKING, WAKING
from speller_runtime.spelling.presenter import Presenter
from speller_runtime.spelling.reading import Reader, reading_seconds, with_short_labels
from speller_runtime.spelling.scene import Flow, Keyboard, only_while
from speller_runtime.spelling.status_line import StatusLine
from speller_runtime.spelling.switch_input import SwitchInput
from speller_runtime.spelling.trial import Trial
from speller_runtime.spelling.trial_runner import TrialRunner, prompt_to_confirm

_SILENCE_BEFORE_REST = 120.0  # seconds
_SILENCE_BEFORE_STILL_REST = 30.0  # without EEG. Keys that flash on are open to stray presses
_READING_SECONDS = 1.5  # added to the pause when the page changes
_FORECAST_SECONDS = 0.15  # before the words are shown; a network has until then to answer
_STEADYING_SECONDS = 0.6  # between reading at the centre and the first flash
_CUE_SECONDS = 3.0
_N_ANSWERING_TRIALS = 2  # the first may be given up while they are still thinking
_SHOWN_SECONDS = (1.5, 8.0)  # what was spoken fills the screen for so long, by its length
_AT_ONCE = (Action.SAY, Action.OPERATE, Action.PRESS)  # no delete can take these back
_SILENT = Text("The patient has asked for silence.")


class FreeSpelling:
    """Runs one trial after another, and presses each selected key in the editor.

    `carry_out` is given the editor's effects as soon as they arise. It must not block. With a
    `switch`, its presses select the keys, alone or with the EEG, or else cancel them.
    """

    def __init__(
        self,
        presenter: Presenter,
        paradigm: Paradigm,
        decoder: Decoder,
        stopping: Stopping,
        editor: Editor,
        carry_out: Callable[[Sequence[Effect]], None],
        switch: SwitchInput | None = None,
    ) -> None:
        self._presenter = presenter
        self._paradigm = switch.paradigm(paradigm) if switch else paradigm
        self._switch = switch
        self._uses_eeg = switch is None or switch.uses_eeg
        self._runner = TrialRunner(presenter, stopping, switch)
        self._acceptor = KeyAcceptor(editor, carry_out, switch)
        editor.may_stop_call = not (switch and switch.types)  # the switch must silence nothing
        self._editor = editor
        self.decoder = decoder  # it is exchanged between trials when a new session begins
        self._stopping = stopping
        self._carry_out = carry_out
        self._n_empty_trials = 0
        self._silent_seconds = 0.0
        self._is_cued = False
        self._answer: Key | None = None
        self._last_page = editor.page
        self._laid_out_for = editor.page, editor.calling
        self._reader = Reader(presenter)
        self._announcer = Announcer(presenter, editor)
        self._by_ear = paradigm.stimulus == SPOKEN
        self._status = StatusLine(editor, switch, self._by_ear)
        self.n_selections = 0
        self.idle = True  # no trial is running, and none is being acknowledged

    def flow(self) -> Flow[None]:
        """Spell for ever, waiting whenever there is no signal."""
        while True:
            if self._uses_eeg:
                yield from self._presenter.await_signal(self._editor.line)
            yield from self.select()

    def select(
        self, cue: Callable[[], int | None] = lambda: None, teaching: bool = False
    ) -> Flow[None]:
        """One selection: the pause, the trial, any confirmation, and the feedback.

        `cue` gives the place of a key to point out. Any other can still be selected. When
        `teaching`, the instruction stays on the screen throughout, in place of any notice.
        """
        editor = self._editor
        switch = self._switch
        yield from self._presenter.await_headphones(editor.line)
        yield from self.show_the_room()
        yield from self._show_passage()
        if editor.show_news():
            self._reader.forget_prompt()  # it may be the same as the last, and is news all the same
        layout = editor.layout()
        self._laid_out_for = editor.page, editor.calling
        if self._paradigm.stimulus in CENTRAL:
            layout = with_short_labels(layout, editor.pages.sentences)
        cued = cue()
        self._is_cued = cued is not None
        if switch:
            eeg_selects = self._n_empty_trials < 2
            switch.decide_on_asking(self.decoder.separation, self._paradigm.timing.soa, eeg_selects)
        paradigm = self._paradigm_for(layout)
        unlit = self._scene(layout)
        if editor.page == SILENT and not (switch and switch.rests_without_stimuli):
            yield unlit._replace(calm=True, banner=_SILENT, status="")
            return
        if switch and switch.rests_without_stimuli and editor.page in (RESTING, SILENT):
            yield from self._rest_still(switch, unlit)
            return
        if cued is None:
            yield from self._pause(unlit, paradigm.timing.pause / 2)
        else:
            unlit = yield from self._point_out(cued, unlit, teaching)
        if switch:
            yield from self._await_quiet(switch, unlit)
        if not self._keys_are_current():
            return
        self.idle = False
        trial = self._new_trial(layout)
        try:
            place = yield from self._choose(trial, paradigm, unlit)
            if place is not None:
                self._end_switch_trial(trial)
                trial = self._new_trial(layout, confirming=place)
                yield from self._confirm(trial, place, paradigm.timing, unlit)
            if trial.selected and trial.selected is not self._answer:
                yield from self._acknowledge(trial, unlit, paradigm.timing.pause / 2)
        finally:
            self._end_switch_trial(trial)
        self.idle = True

    def answer(self, question: str) -> Flow[bool | None]:
        """Put a question on the first page, and return whether the answer is yes, or else None.

        The answer is neither shown nor spoken. The help key works as always.
        """
        self._carry_out(self._editor.go_to(MAIN_PAGE))
        self._status.question = question
        self._n_empty_trials = 0
        self._reader.forget_prompt()
        try:
            for _ in range(_N_ANSWERING_TRIALS):
                if not (self._answer or self._editor.calling):
                    yield from self.select()
            if self._answer and not (yield from self._answer_stands()):
                return None
            return {"yes": True, "no": False}.get(self._answer.name if self._answer else "")
        finally:
            self._status.question = ""
            self._answer = None

    def _answer_stands(self) -> Flow[bool]:
        """A further press withdraws it, since the presses may have been the start of a call."""
        switch = self._switch
        if switch is None or not switch.types:
            return True
        unlit = self._scene(self._editor.layout())
        return not (yield from switch.offer_to_cancel(unlit, Text("One moment")))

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

    def _show_passage(self) -> Flow[None]:
        editor = self._editor
        text = editor.pending_page
        editor.pending_page = ""
        if text and editor.page in (READING, MAIL):
            self._laid_out_for = editor.page, editor.calling
            scene = self._scene(editor.layout())
            author = ""
            if editor.page == MAIL:  # no notice may hide whose words these are
                scene = scene._replace(tone="pressing")
                author = editor.outside.author
            reading = self._reader.passage(scene, text, author)
            yield from only_while(self._keys_are_current, reading)

    def _keys_are_current(self) -> bool:
        """False once the keys on show are out of date, as when their call has been answered."""
        return self._laid_out_for == (self._editor.page, self._editor.calling)

    def _pause(self, unlit: Keyboard, seconds: float) -> Flow[None]:
        """Give the patient time to read the keys: `seconds`, and more if there is more to read."""
        editor = self._editor
        reader = self._reader
        senses = self._presenter.senses
        if editor.page != self._last_page and not self._by_ear:
            seconds += _READING_SECONDS
        seconds += seconds_to_read_words(unlit.layout)
        if not self._n_empty_trials:
            seconds += editor.state.pacing.reading_seconds
        has_arrived = editor.page != self._last_page
        self._last_page = editor.page
        start = senses.now
        yield from self._announcer.news(unlit, self._status.instruction(self._scans()))
        if has_arrived and editor.page == "letters":
            yield from self._announcer.draft(unlit)
        yield from reader.prompt(unlit, self._status.prompt)
        yield from self._announce_keys(unlit)
        yield from reader.preview(unlit, editor.page, self._n_empty_trials == 1 and not unlit.calm)
        spent = senses.now - start
        yield from self._presenter.hold(
            unlit, max(seconds - spent, _STEADYING_SECONDS * bool(spent))
        )

    def _announce_keys(self, unlit: Keyboard) -> Flow[None]:
        """Scanning speaks each whole label anyway."""
        if self._by_ear and not self._scans():
            yield from self._announcer.keys(unlit)

    def _scans(self) -> bool:
        """Any two presses select in scanning, so it is not trusted with waking or an answer."""
        is_trusted = self._editor.page != WAKING and not self._status.question
        return bool(self._switch and self._switch.use == "scanning" and is_trusted)

    def _point_out(self, place: int, unlit: Keyboard, teaching: bool) -> Flow[Keyboard]:
        """Cue a key, and return the keyboard to show between its flashes."""
        status = self._status.cue(unlit.layout.keys[place].label)
        teaching = teaching or bool(self._switch and self._switch.types)
        instructed = unlit._replace(status=status, tone="pressing" if teaching else "plain")
        unlit = instructed if teaching else unlit
        yield from self._presenter.cue(instructed, place, _CUE_SECONDS)
        yield from self._presenter.hold(unlit, _STEADYING_SECONDS)
        return unlit

    def _rest_still(self, switch: SwitchInput, unlit: Keyboard) -> Flow[None]:
        self._acceptor.keep()
        yield from self._announcer.news(unlit)
        if (yield from only_while(self._keys_are_current, switch.rest(unlit))):
            self._carry_out(self._editor.go_to(WAKING))

    def _await_quiet(self, switch: SwitchInput, unlit: Keyboard) -> Flow[None]:
        """Wait out a call's pattern. A key that the beginning of a hold selected is taken back."""
        yield from switch.await_quiet(unlit)
        if switch.is_last_press_held and self._acceptor.take_back():
            self._laid_out_for = "", False
        self._acceptor.keep()

    def _new_trial(self, layout: Layout, confirming: int | None = None) -> Trial:
        """A trial of the page, or one that confirms the key in that place."""
        switch = self._switch
        n_keys = len(layout.keys)
        trial = Trial(next(self._presenter.trial_numbers), self._paradigm.name, layout)
        trial.may_start_late = confirming is None
        if switch and switch.types:
            scans = self._scans() and confirming is None
            switch.attach_to(trial, scans, self._is_cued)
            if scans:
                return trial
        if confirming is None:
            prior = with_idle(self._editor.prior(layout), self._idle_prior())
            trial.start_decoding(self.decoder, prior, self._stopping, self._purpose())
        else:
            threshold = self._stopping.threshold
            with_presses = trial.asks_for_presses
            prior = confirmation.prior(n_keys, confirming, threshold, with_presses, self._by_ear)
            trial.start_decoding(self.decoder, prior, self._stopping, "confirming")
        return trial

    def _choose(self, trial: Trial, paradigm: Paradigm, unlit: Keyboard) -> Flow[int | None]:
        """Press the key that is selected, or return the place of one that must be confirmed."""
        presenter = self._presenter
        editor = self._editor
        start = presenter.senses.now
        keys = trial.layout.keys
        places = [place for place, key in enumerate(keys) if editor.needs_confirming(key)]

        def goes_on() -> bool:
            return self._keys_are_current() and confirmation.suspect(trial, places) is None

        try:
            yield from only_while(goes_on, self._runner.choose(trial, paradigm, unlit))
        finally:  # a key that was decided counts, even if a caregiver interrupts just then
            self.decoder.end_trial(outcome_of(trial.selected))
            place = confirmation.suspect(trial, places)
            if place is None:
                self._conclude(trial, presenter.senses.now - start)
        return place

    def _acknowledge(self, trial: Trial, unlit: Keyboard, seconds: float) -> Flow[None]:
        """Show the selected key. Where the patient may cancel it, first give them the time to."""
        presenter = self._presenter
        editor = self._editor
        feedback = unlit._replace(line=editor.line, chosen=trial.place)
        self._announcer.selection(feedback)
        if self._acceptor.may_be_cancelled:
            trial.cancelled = yield from self._acceptor.offer_to_cancel(feedback)
            if trial.cancelled:
                self.decoder.take_back()
                return
            feedback = feedback._replace(line=editor.line)
            seconds = _FORECAST_SECONDS
        yield from presenter.tell(feedback)
        if editor.pending_banner:  # they have finished, so the room should not wait for more
            feedback = feedback._replace(
                status=self._status.instruction(self._scans()), tone="plain"
            )
        yield from presenter.hold(feedback, seconds - _FORECAST_SECONDS)
        editor.layout()  # forecast the words now, in a frame that has nothing to draw
        yield from presenter.hold(feedback, _FORECAST_SECONDS)

    def _end_switch_trial(self, trial: Trial) -> None:
        if self._switch:
            self._switch.end_trial(trial, self._stopping.threshold)

    def _confirm(self, trial: Trial, place: int, usual: Timing, unlit: Keyboard) -> Flow[None]:
        """Flash the key in that place until it is confirmed and pressed, or ruled out."""
        prompt = prompt_to_confirm(trial, place)
        timing = confirmation.timing(self._paradigm.timing, usual.on)
        unlit = unlit._replace(status=prompt, tone="pressing")
        yield from self._reader.prompt(unlit, prompt)
        _, calling = self._laid_out_for

        def goes_on() -> bool:  # a page that has had its time must not cut a call short
            return self._editor.calling == calling and not confirmation.is_ruled_out(trial, place)

        try:
            yield from only_while(goes_on, self._runner.confirm(trial, place, timing, unlit))
        finally:
            self.decoder.end_trial(outcome_of(trial.selected))
            self._conclude(trial, 0.0)

    def _conclude(self, trial: Trial, seconds: float) -> None:
        """Press the selected key. After enough empty trials, go to the rest page."""
        if trial.selected and self._switch:
            self._switch.note_selection()
        if (
            trial.selected
            and self._status.question
            and not self._editor.changes_call(trial.selected)
        ):
            self._answer = trial.selected
        elif trial.selected:
            # Only a trial straight after a selection tells anything of the reading time.
            self._acceptor.accept(trial, not self._n_empty_trials, self._is_cued)
            self.n_selections += 1
            self._n_empty_trials = 0
            self._silent_seconds = 0.0
        elif not trial.abandoned:
            self._n_empty_trials += 1
            self._silent_seconds += seconds
            is_unprompted = not (self._is_cued or self._status.question)
            if (self._is_long_silent() and is_unprompted) or self._editor.page == WAKING:
                self._carry_out(self._editor.go_to(RESTING))

    def _is_long_silent(self) -> bool:
        if self._uses_eeg:
            return self._silent_seconds > _SILENCE_BEFORE_REST and self._n_empty_trials > 2
        return self._silent_seconds > _SILENCE_BEFORE_STILL_REST

    def _purpose(self) -> Purpose:
        editor = self._editor
        if self._n_empty_trials or editor.page in (RESTING, WAKING):
            return "resting"
        if self._is_cued:
            return "cued"
        acts_at_once = any(key.action in _AT_ONCE for key in editor.pages[editor.page].keys)
        return "answering" if acts_at_once else "choosing"

    def _idle_prior(self) -> float:
        """The prior of not attending. Each trial that selects nothing raises it."""
        if self._editor.page == RESTING:
            return tuning.RESTING_IDLE_PRIOR
        if self._editor.page == WAKING:  # without EEG, two stray presses are enough to get there
            return tuning.WAKING_IDLE_PRIOR if self._uses_eeg else tuning.RESTING_IDLE_PRIOR
        if self._n_empty_trials:
            priors = tuning.IDLE_PRIORS_AFTER_EMPTY_TRIALS
            return priors[min(self._n_empty_trials, len(priors)) - 1]
        if self._by_ear and self._purpose() == "answering":
            return tuning.SPOKEN_ANSWER_IDLE_PRIOR
        return tuning.IDLE_PRIOR

    def _scene(self, layout: Layout) -> Keyboard:
        editor = self._editor
        is_active = self.n_selections > 0 and self._n_empty_trials < 2
        status, tone = self._status.words(self._scans(), is_active)
        is_calm = editor.page == RESTING
        return Keyboard(layout, self._paradigm.stimulus, editor.line, status, is_calm, tone=tone)

    def _paradigm_for(self, layout: Layout) -> Paradigm:
        if self._editor.page == RESTING:
            return page_flashes.at_rest(self._paradigm)
        paradigm = page_flashes.for_page(self._paradigm, layout)
        suits_presses = self._switch and self._switch.types and not self._by_ear
        return replace(paradigm, adaptive=True) if suits_presses else paradigm
