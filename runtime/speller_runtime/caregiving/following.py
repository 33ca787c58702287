"""Carrying what the follower finds from one session to the next, and keeping the days' trend."""

from dataclasses import replace

from speller_bridge import StreamInfo
from speller_models import Model
from speller_models.wording import Text, joined
from speller_runtime.caregiving.edges import Edges
from speller_runtime.caregiving.patient import Followed
from speller_runtime.decoding.follower import Follower
from speller_runtime.decoding.memory import Memory, fingerprint
from speller_runtime.decoding.trend import WORTH_CALIBRATING, verdict, with_finding
from speller_runtime.paradigms.paradigm import Timing
from speller_runtime.text.languages import day_and_month

_MOST_MEMORIES = 3  # so that another headset, or the earlier model, takes up where it left off
_SAVING_SECONDS = 300.0  # no oftener while they spell, to spare the card
_SHOWN_DAYS = 4
# As spelling starts, when a caregiver is there. Any longer would hide the patient's own prompts.
_ADVISING_SECONDS = 60.0


class Following:
    """For one patient."""

    def __init__(self, edges: Edges, followed: Followed) -> None:
        self._edges, self.followed = edges, followed
        self._running: tuple[str, Follower, Timing] | None = None
        self._unsaved, self._next_save, self._began = False, 0.0, 0.0
        self.advice = ""

    def memory_of(self, model: Model, info: StreamInfo) -> Memory:
        memory = self.followed.memories.get(_key(model, info))
        return memory if memory and memory.is_of(model) else Memory(fingerprint(model))

    def begin(self, model: Model, info: StreamInfo, timing: Timing, learns: bool) -> Follower:
        self.end()
        memory = self.memory_of(model, info)
        follower = Follower(model, memory, learns, self._edges.trainer.run)
        self._running = _key(model, info), follower, timing
        worth_it = verdict(self.followed.days, memory.model) == WORTH_CALIBRATING
        self.advice, self._began = WORTH_CALIBRATING if worth_it else "", 0.0
        return follower

    def tend(self, now: float) -> None:
        """Call it after every frame."""
        self._collect()
        self._began = self._began or now
        if now - self._began > _ADVISING_SECONDS:
            self.advice = ""
        if self._unsaved and now >= self._next_save:
            self._next_save = now + _SAVING_SECONDS
            self._save()

    def end(self) -> None:
        self._collect()
        self._remember()
        if self._unsaved:
            self._save()
        self._running, self.advice = None, ""

    def in_words(self, model: Model) -> str:
        days = self.followed.days
        lines = [
            Text(
                "{date}: {speed} keys a minute, {share} taken back",
                date=day_and_month(day.date),
                speed=f"{day.keys_a_minute:.1f}",
                share=f"{day.share_taken_back:.0%}",
            )
            for day in days[-_SHOWN_DAYS:]
        ]
        return joined(*lines, verdict(days, fingerprint(model)), between="\n")

    def _collect(self) -> None:
        if self._running is None:
            return
        _, follower, timing = self._running
        while follower.findings:
            finding, model = follower.findings.popleft(), follower.memory.model
            seconds = finding.n_flashes * timing.soa + timing.pause
            today = self._edges.today()
            days = with_finding(self.followed.days, today, model, finding, seconds)
            self.followed, self._unsaved = replace(self.followed, days=days), True

    def _remember(self) -> None:
        if self._running:
            key, follower, _ = self._running
            others = [pair for pair in self.followed.memories.items() if pair[0] != key]
            memories = dict([*others, (key, follower.memory)][-_MOST_MEMORIES:])
            self.followed = replace(self.followed, memories=memories)

    def _save(self) -> None:
        self._remember()
        self._unsaved = False
        self._edges.stores.current_patient.keep_followed(self.followed)


def _key(model: Model, info: StreamInfo) -> str:
    return f"{fingerprint(model)} {info.name}"
