"""The property test's invariants on text: none is lost, and none is wrongly shown as the patient's.

They keep their own record of what each patient has said, deleted and hidden. It is made from the
keys that were selected and the texts that reached the voice, and never from the product's history.
"""

import math
import re
from copy import deepcopy
from dataclasses import dataclass, field

from speller_runtime.paradigms.layout import Action
from speller_runtime.spelling.care_keys import STRENGTHS
from speller_runtime.spelling.clock import Age
from speller_runtime.spelling.history_keys import UNSURE_MARK
from speller_runtime.spelling.message import Draft, in_screenfuls, span_in
from speller_runtime.spelling.notebook import Notebook
from speller_runtime.spelling.pages import RESTING, SILENT, WAKING
from speller_runtime.spelling.scene import Keyboard, Menu, Quote
from tests.rigs.observed_ward import PatientChosen, PatientDeleted, PhrasesEdited, Selected, Voiced

_SLACK_SECONDS = 2.0  # the product reads the time a frame or two before the test does
_BANNER_SECONDS = 20.0  # after speech, within which its banner may appear
_BANNER_READING_SECONDS = 8.0  # for which it may then stay
_REASON_SECONDS = 130.0  # a call is on offer for 90 s after speech, and then has to be confirmed
_ANSWERED_SECONDS = 300.0  # for which an answered call may stay on the screen
_PAIN_SECONDS = 300.0  # within which how much it hurts may be joined to where
_PAIN_STRENGTHS = {key.name for key in STRENGTHS}
_MINUTES_IN = {"days": 1440, "h": 60, "min": 1}


@dataclass
class PatientRecord:
    """What one patient has really done. Times are true ones, in seconds."""

    draft: Draft = field(default_factory=Draft)
    history: tuple[str, ...] = ()  # the product's, as the last selection left it
    notebook: Notebook = field(default_factory=Notebook)  # likewise
    message_draft: Draft = field(default_factory=Draft)  # it is `draft` unless a note is open
    kept: set[str] = field(default_factory=set)  # as phrases; without deleted ones
    page_to_read: str = ""  # of a note, if the last key asked for one
    hides_draft: bool = False
    spoken: dict[str, list[float]] = field(default_factory=dict)  # when; without deleted texts
    old_texts: set[str] = field(default_factory=set)  # an earlier release's, perhaps never said
    last_words: str = ""
    last_key_spoke: bool = False
    call_began_at: float = -math.inf
    call_seen_at: float = -math.inf  # the last time that it was unanswered
    # The only sentences that the call may show: those that it began with, and those said since.
    call_sentences: set[str] = field(default_factory=set)


class TextInvariants:
    """Checks each frame of an `ObservedWard`, and keeps its records across restarts.

    The unnamed patient is in use at first, and has `old_texts` in their history.
    """

    def __init__(self, old_texts, other_patients):
        self._records = {name: PatientRecord() for name in other_patients}
        self._name = ""
        self._record = PatientRecord(history=tuple(old_texts), old_texts=set(old_texts))
        self._records[""] = self._record

    def follow(self, ward):
        """Go on with a device that has just been switched on."""
        name = ward.state.patient.name
        assert name == self._name, f"The restart loaded {name!r} in place of {self._name!r}"
        self._ward = ward
        self._layout = None
        self._quoted = None
        self._banner = ""
        self._dark_at = -math.inf

    def check(self, scene, events):
        ward = self._ward
        for event in events:
            self._take(event, events)
        if ward.state.patient.name != self._name:  # no other was chosen, so this is a renaming
            self._records.pop(self._name, None)
            self._name = ward.state.patient.name
            self._records[self._name] = self._record
        if ward.calling:
            self._record.call_seen_at = ward.true_time
        self._check_nothing_is_lost()
        self._check_line(scene)
        self._check_remarks(ward.overlay.remarks)
        self._check_banner(scene)
        self._check_keys(scene)
        self._check_quote(scene)

    def _take(self, event, events):
        match event:
            case Selected():
                self._take_selection(event, {e.text for e in events if isinstance(e, Voiced)})
            case PhrasesEdited(own_phrases):
                self._record.kept = set(own_phrases)
            case PatientDeleted(name):
                self._records.pop(name, None)
            case PatientChosen(name, has_model):
                # The first model that bears a name is taken to be the unnamed patient's.
                takes_over = has_model and name and not self._name
                new = deepcopy(self._record) if takes_over else PatientRecord()
                self._record = self._records.setdefault(name, new)
                self._name = name

    def _take_selection(self, selected, voiced):
        record = self._record
        key = selected.key
        meant = _words_of(selected)
        words = next((text for text in voiced if text.upper() == meant.upper()), "")
        spoke = bool(words)
        if spoke:
            self._take_speech(words, key)
        if selected.starts_call:
            self._take_call(words_are_new=spoke or record.last_key_spoke)
        if key.action is Action.FORGET:
            self._take_deletion(key.argument)
        if key.action is Action.KEEP:
            self._take_phrases(selected)
        start, end = span_in(key) if key.action is Action.READ_PAGE else (0, 0)
        record.page_to_read = selected.before.draft.text[start:end]
        record.last_key_spoke = spoke
        record.hides_draft ^= key.action is Action.HIDE_DRAFT
        empties_draft = key.action in (Action.CLEAR, Action.SPEAK)
        record.draft = Draft() if empties_draft else selected.after.draft
        record.history = selected.after.history
        record.notebook = selected.state.notebook
        record.message_draft = selected.state.message.draft

    def _take_phrases(self, selected):
        record = self._record
        for text in set(selected.state.own_phrases) - record.kept:
            is_theirs = text.upper() in selected.before.draft.text.upper() or text in record.spoken
            assert is_theirs or text in record.old_texts, f"Unspoken or deleted: the phrase {text}"
            record.kept.add(text)

    def _take_speech(self, words, key):
        record = self._record
        texts = [words]
        if key.name in _PAIN_STRENGTHS and self._seconds_since(record.last_words) < _PAIN_SECONDS:
            texts.append(f"{record.last_words}. {words}")
        for text in texts:
            record.spoken.setdefault(text, []).append(self._ward.true_time)
        record.last_words = texts[-1]
        if self._ward.calling:
            record.call_sentences |= _sentences_of(record.last_words)

    def _take_call(self, words_are_new):
        """Its first reason can only be what this selection said, or the one just before it."""
        record = self._record
        is_recent = self._seconds_since(record.last_words) < _REASON_SECONDS
        reason = record.last_words if words_are_new and is_recent else ""
        record.call_sentences = _sentences_of(reason)
        record.call_began_at = self._ward.true_time

    def _take_deletion(self, text):
        """An empty text stands for all the old ones that have not been said since."""
        record = self._record
        record.old_texts -= {text} if text else record.old_texts - set(record.spoken)
        record.spoken.pop(text, None)
        record.kept.discard(text)
        record.call_sentences -= _sentences_of(text)

    def _seconds_since(self, text):
        """Since the patient last said it. Infinite if they never did, or have deleted it."""
        return self._ward.true_time - self._record.spoken.get(text, [-math.inf])[-1]

    def _check_nothing_is_lost(self):
        """Only the patient's own selections change their text, whatever comes between."""
        record = self._record
        message = self._ward.message
        assert message.draft == record.draft, f"{record.draft} became {message.draft}"
        assert message.history == record.history, f"{record.history} became {message.history}"
        state = self._ward.editor_state
        assert state.notebook == record.notebook, f"{record.notebook} became {state.notebook}"
        assert state.message.draft == record.message_draft, f"It became {state.message.draft}"
        assert set(state.own_phrases) == record.kept, f"{record.kept} became {state.own_phrases}"

    def _as_shown(self, text):
        """In capitals, since the case is the product's own choice."""
        return re.sub(r"\S", "•", text) if self._record.hides_draft else text.upper()

    def _check_line(self, scene):
        line = scene.line
        shown = line.before + line.after
        is_copying = bool(line.marked)
        has_no_line = not shown and not isinstance(scene, Keyboard)
        if not (is_copying or has_no_line):
            draft = self._record.draft
            expected = self._as_shown(draft.before + draft.after)
            is_resting = self._ward.state.editor.page in (RESTING, WAKING, SILENT)
            if is_resting and self._record.notebook.open_number:
                expected = ""  # only the note's title is shown
            assert shown.upper() == expected, f"The line shows {shown!r} in place of {expected!r}"
            assert bool(line.heading) == bool(self._record.notebook.open_number), line

    def _check_remarks(self, remarks):
        record = self._record
        now = self._ward.true_time
        shows_call = self._ward.calling or any(remark.kind == "call" for remark in remarks)
        for remark in remarks:
            if remark.kind == "call":
                is_own = _sentences_of(remark.words) <= record.call_sentences
                assert is_own, f"Not its own reason: {remark}"
                is_recent = now - record.call_seen_at < _ANSWERED_SECONDS + _SLACK_SECONDS
                assert is_recent, f"Answered long ago: {remark}"
                seconds = now - record.call_began_at
            else:
                assert remark.words in record.spoken, f"Unspoken or deleted: {remark}"
                seconds = self._seconds_since(remark.words)
                is_since_call = record.spoken[remark.words][-1] > record.call_began_at
                assert is_since_call or not shows_call, f"Said before the call: {remark}"
            assert _is_true(remark.age, seconds), f"Wrong age, after {seconds:.0f} s: {remark}"

    def _check_banner(self, scene):
        """A banner for the room gives no age, so its words must be new."""
        ward = self._ward
        banner = scene.banner if isinstance(scene, Keyboard) and scene.for_the_room else ""
        has_appeared = not self._banner
        self._banner = banner
        if ward.dark:
            self._dark_at = ward.true_time
        if not banner or banner.upper() == self._record.page_to_read.upper():
            return
        texts = [text for text in self._record.spoken if banner in in_screenfuls(text)]
        assert texts, f"Unspoken or deleted: the banner {banner!r}"
        seconds = min(map(self._seconds_since, texts))
        # With no screen the product counts 60 frames a second, which here take ten times as long.
        was_drawn_out = not has_appeared and ward.true_time - self._dark_at < seconds
        limit = _BANNER_SECONDS + (0 if has_appeared else _BANNER_READING_SECONDS)
        is_new = seconds < limit + _SLACK_SECONDS
        assert is_new or was_drawn_out, f"Stale, after {seconds:.0f} s: the banner {banner!r}"

    def _check_keys(self, scene):
        """Check a page of keys as it appears. It may stay a moment after one of them deletes."""
        layout = scene.layout if isinstance(scene, Keyboard) else None
        has_appeared = layout is not self._layout
        self._layout = layout
        if not (layout and has_appeared):
            return
        record = self._record
        sentences = {"", *self._ward.state.editor.pages.fixed_sentences(), *record.spoken}
        sentences |= record.kept
        for key in layout.keys:
            if key.action in (Action.SAY, Action.PICK, Action.FORGET):
                is_marked_old = key.argument in record.old_texts and UNSURE_MARK in key.label
                assert key.argument in sentences or is_marked_old, f"Unspoken or deleted: {key}"
            elif key.action is Action.WORD:
                notes = (note.draft.text for note in record.notebook.notes)
                sources = {*sentences, *record.old_texts, record.draft.text, *notes}
                words = re.findall(r"[\w']+", key.argument)
                is_known = all(self._is_known_word(word, sources) for word in words)
                assert is_known, f"Learnt from unspoken or deleted text: {key}"

    def _is_known_word(self, word, texts):
        """Whether the word is in the language's vocabulary, or in one of these texts."""
        word = word.lower().rpartition("'")[2] if self._ward.state.language.elides else word.lower()
        vocabulary = self._ward.edges.stores.language.vocabulary
        if vocabulary and vocabulary.place_of(word) is not None:
            return True
        return any(word in text.lower() for text in texts)

    def _check_quote(self, scene):
        """Check a page of the caregiver's Messages as it appears."""
        quoted = (scene.title, scene.detail) if isinstance(scene, Menu) else None
        has_appeared = quoted != self._quoted
        self._quoted = quoted
        if not (quoted and has_appeared and isinstance(scene.detail, Quote)):
            return
        record = self._record
        title = scene.title
        if title.startswith("Not spoken yet"):
            texts = [self._as_shown(record.message_draft.text)]
        elif title.startswith("Old text"):
            texts = record.old_texts
        else:
            assert title.startswith("Said"), f"A quotation under the title {title!r}"
            age = _age_in(title)
            now = self._ward.true_time
            spoken = record.spoken.items()
            texts = [text for text, times in spoken if any(_is_true(age, now - t) for t in times)]
        is_right = any(scene.detail.text.upper() in in_screenfuls(text.upper()) for text in texts)
        assert is_right, f"Wrongly titled {title!r}: {scene.detail}"


def _words_of(selected):
    """What the selected key should say aloud, if anything."""
    if selected.key.action is Action.SPEAK:
        return selected.before.draft.text.strip()
    if selected.key.action in (Action.SAY, Action.CHIME) or selected.stops_call:
        return selected.key.argument.strip()
    return ""


def _sentences_of(text):
    return {sentence.rstrip(".") for sentence in text.split(". ")} - {""}


def _is_true(age, seconds):
    """Whether an `Age` is right for something that happened this long ago."""
    least = 60 * age.minutes
    most = least + 60 if age.exact else math.inf
    return least - _SLACK_SECONDS <= seconds < most + _SLACK_SECONDS


def _age_in(title):
    """The `Age` that a title such as "Said at least 1 h 5 min ago" gives."""
    parts = re.findall(r"(\d+) (days|h|min)\b", title)
    minutes = sum(int(number) * _MINUTES_IN[unit] for number, unit in parts)
    return Age(minutes, exact=not re.search("at least|some time|days", title))
