"""Adding, rewording and deleting the patient's phrases by touch."""

from collections.abc import Sequence

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import BACK, Dialogs
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.text_entry import type_text
from speller_runtime.language.headings import is_urgent
from speller_runtime.language.phrases import (
    LONGEST_PHRASE,
    MOST_PHRASES,
    as_phrase,
    sentences_in,
    urgent_phrases,
)
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.spelling.kept_texts import MOST_OWN_PHRASES, TOO_MANY_PHRASES
from speller_runtime.spelling.pages import N_URGENT_CELLS
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.names import name_key

TITLE = Text("Phrases")
HEAR_IT = Text("Hear it")
_Topic = str | None  # a heading, or None for the phrases that the patient has kept
_LONGEST_HEADING = 30
_LONGEST_LABEL = 40  # characters of a phrase on a button
_NEW_PHRASE = Text("New phrase")
# Translators: a topic is a page of phrases, such as Comfort.
_NEW_TOPIC = Text("New topic")
_REWORD = Text("Reword")
_DELETE = Text("Delete")
_REMOVE_RECORDING = Text("Remove recording")
_CALLS = Text("This phrase calls for help.")
_RECORDED = Text("It has a recording of the patient's voice.")
_RECORDING_GOES = Text("Its recording is deleted for good.")
_LAST_URGENT = Text("After that, no phrase calls for help.")


def edit_phrases(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    state.catch_up()
    return PhraseEditing(state, dialogs).flow()


class PhraseEditing:
    """The screens of topics, of a topic's phrases, and of one phrase.

    What is added goes at the end, and what is reworded stays in its place, so that no key moves.
    """

    def __init__(self, state: DeviceState, dialogs: Dialogs) -> None:
        self._state = state
        self._dialogs = dialogs
        self._store = state.edges.stores.phrases

    def flow(self) -> Flow[None]:
        while True:
            topics = self._topics()
            chosen = yield from self._dialogs.pick(TITLE, [_NEW_TOPIC, *map(_title_of, topics)])
            if chosen is None:
                return
            yield from self._edit_topic(topics[chosen - 1]) if chosen else self._add_topic()

    def choose_phrase(self) -> Flow[str | None]:
        """Let the caregiver choose a phrase, or add one. Return None for Back."""
        topics = self._topics()
        titles = [_title_of(topic) for topic in topics]
        while (chosen := (yield from self._dialogs.pick(TITLE, titles))) is not None:
            topic = topics[chosen]
            place = yield from self._pick_in(topic)
            if place is None:
                continue
            phrase = self._in(topic)[place - 1] if place else (yield from self._add_phrase(topic))
            if phrase:
                return phrase
        return None

    def _topics(self) -> list[_Topic]:
        return [None, *self._store.in_use]

    def _in(self, topic: _Topic) -> Sequence[str]:
        if topic is None:
            return self._state.editor.state.own_phrases
        return self._store.in_use.get(topic, ())

    def _keep(self, topic: _Topic, phrases: Sequence[str]) -> None:
        """Replace a topic's phrases. A heading goes with its last one."""
        state = self._state
        if topic is None:
            state.carry_out(state.editor.keep_phrases(tuple(phrases)))
        else:
            changed = {**self._store.in_use, topic: list(phrases)}
            state.keep_phrases({heading: each for heading, each in changed.items() if each})

    def _pick_in(self, topic: _Topic) -> Flow[int | None]:
        """Return a phrase's number from 1, or 0 for a new one, or None for Back."""
        return self._dialogs.pick(_title_of(topic), [_NEW_PHRASE, *map(_label_of, self._in(topic))])

    def _edit_topic(self, topic: _Topic) -> Flow[None]:
        while topic in self._topics() and (place := (yield from self._pick_in(topic))) is not None:
            if place:
                yield from self._edit_phrase(topic, self._in(topic)[place - 1])
            else:
                yield from self._add_phrase(topic)

    def _add_topic(self) -> Flow[None]:
        """A topic begins with its first phrase. The name of an existing one adds to that."""
        if typed := (yield from self._type(_NEW_TOPIC, "", _LONGEST_HEADING)):
            existing = (each for each in self._store.in_use if _is_same_topic(each, typed))
            heading = next(existing, typed)
            yield from self._add_phrase(heading)
            yield from self._edit_topic(heading)

    def _add_phrase(self, topic: _Topic) -> Flow[str | None]:
        """Return the typed phrase, which the topic then has, or None if there is none."""
        if self._is_full(topic):
            yield from self._dialogs.tell(_NEW_PHRASE, TOO_MANY_PHRASES)
            return None
        phrase = yield from self._type(_NEW_PHRASE, "", LONGEST_PHRASE)
        if phrase and phrase not in self._in(topic):
            if _is_urgent(topic):
                detail = joined(phrase, _CALLS, between="\n")
                if not (yield from self._dialogs.confirm(_NEW_PHRASE, detail, Text("Add it"))):
                    return None
            self._keep(topic, [*self._in(topic), phrase])
        return phrase or None

    def _is_full(self, topic: _Topic) -> bool:
        phrases = self._store.in_use
        if topic is None:
            return len(self._in(topic)) >= MOST_OWN_PHRASES
        if is_urgent(topic) and len(set(urgent_phrases(phrases))) >= N_URGENT_CELLS:
            return True  # the urgent phrases share one page, where one more would move every key
        return len(sentences_in(phrases)) >= MOST_PHRASES

    def _edit_phrase(self, topic: _Topic, phrase: str) -> Flow[None]:
        is_recorded = bool(self._store.recorded([phrase]))
        calls = phrase in urgent_phrases(self._store.in_use)
        detail = joined(
            phrase, _CALLS if calls else "", _RECORDED if is_recorded else "", between="\n"
        )
        buttons = [BACK, _REWORD, _DELETE, *[HEAR_IT, _REMOVE_RECORDING] * is_recorded]
        while True:
            button = buttons[(yield from self._dialogs.ask(_title_of(topic), buttons, detail))]
            if button is not HEAR_IT:
                break
            self._state.play(self._store.recorded([phrase])[phrase])
        if button is _REWORD:
            yield from self._reword(topic, phrase)
        elif button is _DELETE:
            yield from self._delete(topic, phrase)
        elif button is _REMOVE_RECORDING:
            yield from self._remove_recording(phrase)

    def _reword(self, topic: _Topic, old: str) -> Flow[None]:
        new = yield from self._type(_REWORD, old, LONGEST_PHRASE)
        if not new or new == old:
            return
        if new in self._in(topic):
            yield from self._dialogs.tell(Text("That phrase is already there"), new)
            return
        if self._loses_recording(old, new):
            detail = joined(old, _RECORDING_GOES, between="\n")
            if not (yield from self._confirm(Text("Reword this phrase?"), detail, _REWORD)):
                return
        self._keep(topic, [new if each == old else each for each in self._in(topic)])

    def _delete(self, topic: _Topic, phrase: str) -> Flow[None]:
        phrases = self._store.in_use
        if topic is not None and len(sentences_in(phrases)) == 1:
            advice = Text("Add another first, or reword it.")
            yield from self._dialogs.tell(Text("The last phrase cannot be deleted"), advice)
            return
        detail = joined(
            phrase,
            _LAST_URGENT if _is_urgent(topic) and len(urgent_phrases(phrases)) == 1 else "",
            _RECORDING_GOES if self._loses_recording(phrase) else "",
            between="\n",
        )
        if (yield from self._confirm(Text("Delete this phrase?"), detail, _DELETE)):
            self._keep(topic, [each for each in self._in(topic) if each != phrase])

    def _remove_recording(self, phrase: str) -> Flow[None]:
        detail = joined(phrase, _RECORDING_GOES, between="\n")
        if (yield from self._confirm(_REMOVE_RECORDING, detail, _DELETE)):
            self._store.remove_recordings([phrase])
            self._state.catch_up()

    def _loses_recording(self, phrase: str, *replacement: str) -> bool:
        """Whether the phrase has a recording that no other would share once it has gone."""
        remaining = [*self._state.sentences, *replacement]
        remaining.remove(phrase)
        recording = self._store.recorded([phrase]).get(phrase)
        return recording is not None and recording not in self._store.recorded(remaining).values()

    def _confirm(self, title: str, detail: str, yes: str) -> Flow[bool]:
        """Ask before something is lost. A repeated tap does not count as a yes."""
        return (yield from self._dialogs.ask(title, [Text("Keep"), yes], detail, guarded=True)) == 1

    def _type(self, title: str, text: str, longest: int) -> Flow[str]:
        typed = yield from type_text(
            self._state, self._dialogs, title, text, longest, is_name=False
        )
        return as_phrase(typed or "")[:longest].rstrip()


def _is_urgent(topic: _Topic) -> bool:
    return topic is not None and is_urgent(topic)


def _is_same_topic(heading: str, other: str) -> bool:
    return name_key(heading) == name_key(other) or (is_urgent(heading) and is_urgent(other))


def _title_of(topic: _Topic) -> str:
    return NAMED["own-phrases"].label if topic is None else topic


def _label_of(phrase: str) -> str:
    return phrase if len(phrase) <= _LONGEST_LABEL else f"{phrase[: _LONGEST_LABEL - 1].rstrip()}…"
