"""Keeping what is learnt of the patient's switch: its profile, its days and its recording."""

from collections.abc import Callable
from dataclasses import replace

from speller_models.decoding.presses.profile import PressProfile
from speller_models.wording import Text, decimal, joined, percent
from speller_runtime.caregiving.adaptation_keeper import AdaptationKeeper
from speller_runtime.caregiving.edges import Sessions
from speller_runtime.caregiving.reminders import Reminders
from speller_runtime.recordings.switch_trend import is_weakening, with_presses
from speller_runtime.settings.sections import SwitchSettings, SwitchUse
from speller_runtime.spelling.switch_input import TYPING_USES
from speller_runtime.spelling.switch_learner import SwitchLearner
from speller_runtime.text.dates import day_and_month

_SHOWN_DAYS = 4
# Translators: each says what the patient can do with their switch.
USES: dict[SwitchUse, Text] = {
    "scanning": Text("Presses right on time"),
    "inferred": Text("Presses often, but not always on time"),
    "with-eeg": Text("Presses, and wears the cap too"),
    "undo": Text("Can press only now and then"),
    "call": Text("Can press only to call"),
}
_NEXT_USES: dict[SwitchUse, SwitchUse] = {
    "scanning": "inferred",
    "inferred": "with-eeg",
    "with-eeg": "undo",
}
WEAKENING = Text("The patient's pressing is getting weaker. Choose Patient, Day by day.")


class SwitchKeeper:
    """Passes on what one patient's `learner` finds: to the disk, the trend and the reminders."""

    def __init__(
        self, sessions: Sessions, adaptation: AdaptationKeeper, reminders: Reminders
    ) -> None:
        self._sessions = sessions
        self._adaptation = adaptation
        self._reminders = reminders
        self.learner = SwitchLearner(adaptation.record.switch.profile)
        self.is_weakening = is_weakening(adaptation.record.switch.days)

    def tend(self, settings: SwitchSettings, person: str, today: Callable[[], str]) -> None:
        """Call it every frame, and before a recording ends."""
        learner = self.learner
        watch = self._reminders.switch
        record = self._adaptation.record.switch
        while learner.trials:
            self._sessions.record_presses(person, learner.trials.popleft())
        while learner.selections:
            selection = learner.selections.popleft()
            watch.note_selection(selection.log_ratio)
            self._reminders.response.note_activity()
            record = replace(record, days=with_presses(record.days, today(), selection.observed))
            self.is_weakening = is_weakening(record.days)
        profile = learner.profile
        statistics = profile.scanning if settings.use == "scanning" else profile.flashes
        watch.statistics = statistics if settings.is_set_up else None
        watch.types = settings.use in TYPING_USES
        if profile is not record.profile or watch.is_proven != record.was_proven:
            record = replace(record, profile=profile, was_proven=watch.is_proven)
        self._adaptation.keep_switch(record)

    @property
    def has_practised(self) -> bool:
        """Whether anything is known of the patient's reaction time, if only from their typing."""
        profile = self.learner.profile
        return profile.flashes.n_answered + profile.scanning.n_answered > 0

    def practised(self, profile: PressProfile) -> None:
        """Start afresh from a practice, as is due when the switch has been moved."""
        self.learner.start_from(replace(profile, movement=self.learner.profile.movement))
        self._reminders.switch.note_proof(quietly=True)

    def in_words(self, use: SwitchUse) -> str:
        """The last few days and the next step, for the caregiver's menu."""
        lines = [
            Text(
                "{date}: {share} of presses missed, {seconds} s to press",
                date=day_and_month(day.date),
                share=percent(day.share_missed),
                seconds=decimal(day.presses.reaction, 2),
            )
            for day in self._adaptation.record.switch.days[-_SHOWN_DAYS:]
        ]
        return joined(*lines, self._verdict(use), between="\n")

    def _verdict(self, use: SwitchUse) -> str:
        if self.is_weakening is None:
            return Text("There has been too little spelling to judge by.")
        if not self.is_weakening:
            return Text("The patient presses as well as before.")
        if use not in _NEXT_USES:
            return Text(
                "Pressing is getting weaker. Try another place for the switch, and the cap."
            )
        return Text(
            "Pressing is getting weaker. Try another place for the switch, or choose “{use}” under "
            "Switch.",
            use=USES[_NEXT_USES[use]],
        )
