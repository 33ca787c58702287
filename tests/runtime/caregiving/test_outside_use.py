"""Messages, the room and the computer on the whole device. The companion is a stand-in."""

import zipfile
from concurrent.futures import Future
from dataclasses import replace
from io import BytesIO
from unittest.mock import patch

import pytest

from speller_models.wording import Text
from speller_runtime.errors import InputError
from speller_runtime.paradigms.presets import preset
from speller_runtime.spelling.accepting import KeyAcceptor
from speller_runtime.spelling.message import Draft
from speller_runtime.storage.patients import PatientFolder
from speller_runtime.training.simulated import simulated_model
from tests.rigs.listening_ward import ListeningWard
from tests.rigs.outside_ward import ANNA, DOCTOR, EVERYTHING, WITH_REPLIES, presses, set_up
from tests.rigs.switch_ward import practises, ward_with_switch


@pytest.fixture
def ward(switch_on):
    ward = set_up(switch_on())
    ward.passes_the_check()
    ward.person.attending = False
    ward.state.reminders.silence(1e6)
    return ward


def has_typed(ward, text):
    editor = ward.state.editor
    editor.state = editor.state.with_writing(editor.message.edited(Draft(text)))
    ward.go_to("more")


def sends(ward, text, key="contact1"):
    has_typed(ward, text)
    presses(ward, f"send {key}")


def messages(ward):
    delivered = ward.companion.delivered
    return [(each.address, each.body) for each in delivered if each.urgency == "message"]


def mailbox(ward):
    return [(each.contact, each.text, each.state) for each in ward.state.outside.mailbox.mail]


def is_told(ward, words):
    ward.until(lambda: words in getattr(ward.scene, "status", ""), 120)


def sends_by_selecting(ward):
    """The key is pressed only by a trial of its own, which confirms it."""
    has_typed(ward, "HELLO")
    with patch.object(KeyAcceptor, "accept", autospec=True, side_effect=KeyAcceptor.accept) as spy:
        ward.selects("contact2")
        ward.until(lambda: messages(ward), 60)
    assert messages(ward) == [(DOCTOR.address, "Hello")]
    trials = [call.args[1] for call in spy.call_args_list]
    assert [each.is_confirmation for each in trials if each.selected.name == "contact2"] == [True]
    is_told(ward, "Sent to Dr Okafor.")


def test_a_message_is_sent_by_attention(switch_on):
    ward = set_up(switch_on())
    ward.passes_the_check()
    sends_by_selecting(ward)


@pytest.mark.parametrize("use", ["scanning", "inferred"])
def test_a_message_is_sent_by_the_switch(data, use):
    data.mkdir(exist_ok=True)
    ward = set_up(ward_with_switch(data, use))
    practises(ward)
    sends_by_selecting(ward)
    ward.close()


@pytest.mark.long
def test_by_ear_a_message_is_sent_and_a_reply_is_heard_only_in_the_headphones(data):
    data.mkdir(exist_ok=True)
    model = simulated_model(preset("listening"), 0, strength=3, text="EIGHT CUES")
    ward = set_up(ListeningWard(data, model, strength=3))
    ward.passes_the_check()
    sends_by_selecting(ward)
    set_up(ward, WITH_REPLIES).companion.writes(ANNA.address, "Back at six")
    ward.until(lambda: any("A reply from Anna" in each for each in ward.headphones.told))
    ward.selects("mail1")
    ward.until(lambda: any(each.endswith(": Back at six") for each in ward.headphones.told), 30)
    assert ward.message.said == ""
    ward.close()


def test_what_is_waiting_outlasts_a_power_cut_and_goes_once_with_its_age(ward, switch_on):
    ward.companion.fault = "unreachable"
    sends(ward, "HELLO")
    assert mailbox(ward) == [("Anna", "Hello", "waiting")]
    (ordered,) = ward.companion.orders.notifications
    kept = (ward.data.path / "outside.toml").read_text()
    restarted = switch_on()
    assert (ward.data.path / "outside.toml").read_text() == kept
    restarted.wait(3)
    assert messages(restarted) == [(ANNA.address, "Hello")]
    assert restarted.companion.delivered[0].title == "A message (Written some time ago)"
    assert restarted.companion.delivered[0].id == ordered.id  # by which the companion knows it
    assert mailbox(restarted) == [("Anna", "Hello", "sent")]


def test_a_failed_message_is_told_kept_and_can_be_sent_again(ward):
    ward.companion.refused_addresses = {DOCTOR.address}
    sends(ward, "HELLO", "contact2")
    is_told(ward, "Not sent to Dr Okafor.")
    ward.companion.refused_addresses = set()
    ward.go_to("mailbox")
    presses(ward, "mail1 send-again")
    assert mailbox(ward) == [("Dr Okafor", "Hello", "sent")]


def test_a_waiting_message_that_is_deleted_never_leaves_and_is_gone_from_the_card(ward):
    ward.companion.fault = "unreachable"
    sends(ward, "ZEBRA")
    presses(ward, "more mailbox mail1 delete-mail confirm")
    ward.companion.fault = None
    ward.wait(3)
    assert messages(ward) == []
    files = list(ward.data.path.rglob("mailbox*"))
    assert files and not any(b"Zebra" in path.read_bytes() for path in files)


def test_a_message_for_a_contact_who_is_removed_fails(ward):
    ward.companion.fault = "unreachable"
    sends(ward, "HELLO")
    set_up(ward, replace(EVERYTHING, contact=()))
    assert mailbox(ward) == [("Anna", "Hello", "failed")]


def test_a_reply_waits_unseen_and_once_deleted_does_not_come_back(ward, switch_on):
    set_up(ward, WITH_REPLIES).companion.writes(ANNA.address, "Back at six")
    is_told(ward, "A reply from Anna is in the mailbox.")
    assert ward.overlay.has_mail and "six" not in repr((ward.scene, ward.overlay))
    presses(ward, "more mailbox mail1")
    ward.until(lambda: getattr(ward.scene, "banner", "").endswith(": Back at six"), 120)
    assert ward.scene.status.startswith("Anna wrote") and not ward.overlay.has_mail
    presses(ward, "delete-mail confirm")
    restarted = switch_on()
    restarted.companion.replies = ward.companion.replies
    set_up(restarted, WITH_REPLIES).wait(3)
    assert restarted.companion.orders.subscriptions[0].takes_text
    assert mailbox(restarted) == []


def test_one_patients_mail_never_reaches_another(ward):
    set_up(ward, WITH_REPLIES).companion.writes(ANNA.address, "Back at six")
    ward.wait(2)
    ward.companion.fault = "unreachable"
    sends(ward, "HELLO")
    set_up(ward)
    first = mailbox(ward)
    ward.state.switch_to(PatientFolder(ward.data.path, "Bob").load())
    ward.wait(1)
    ward.companion.fault = None
    ward.wait(3)
    assert (mailbox(ward), messages(ward)) == ([], [])
    ward.state.switch_to(PatientFolder(ward.data.path, "").load())
    assert mailbox(ward) == first


def test_a_patients_copy_has_no_address_and_nothing_that_could_be_sent_twice(ward):
    ward.companion.fault = "unreachable"
    sends(ward, "HELLO")
    packed = ward.edges.stores.current_patient.packed(ward.state.settings).result()
    with zipfile.ZipFile(BytesIO(packed)) as archive:
        content = b"".join(map(archive.read, archive.namelist()))
    assert b"waiting" not in content and b"secret" not in content


def test_a_damaged_mailbox_is_read_from_its_copy_or_else_told_of(ward):
    sends(ward, "HELLO")
    folder = PatientFolder(ward.data.path, "")
    (folder.path / "mailbox.json").write_text("{")
    assert folder.load().mailbox == ward.state.outside.mailbox
    (folder.path / "mailbox.copy.json").write_text("{")
    assert "mailbox could not be read" in folder.load().notices[0]


@pytest.mark.parametrize(
    ("outcome", "fault", "words"),
    [
        ("done", None, "Lamp on: done."),
        ("unchanged", None, "Lamp on: it did not happen."),
        ("done", "unreachable", "Lamp on: Home Assistant did not confirm it."),
    ],
)
def test_the_patient_is_told_whether_the_light_came_on(ward, outcome, fault, words):
    ward.companion.outcome, ward.companion.fault = outcome, fault
    ward.go_to("room")
    presses(ward, "room-on1")
    is_told(ward, words)
    assert ward.companion.operated == [("light.lamp", "on")]


def test_a_text_is_cleared_only_once_the_computer_has_it(ward):
    ward.computer.error = InputError(Text("The cable is unplugged."))
    has_typed(ward, "HELLO.")
    presses(ward, "computer type-out")
    is_told(ward, "The cable is unplugged.")
    assert ward.message.draft.text == "HELLO."
    ward.computer.error = None
    presses(ward, "type-out press-enter")
    assert (ward.computer.typed, ward.computer.pressed) == (["Hello. "], ["enter"])
    assert ward.message.draft.text == ""


def test_a_text_that_is_being_typed_is_not_typed_twice(ward):
    typed = []
    ward.computer.type = lambda text: typed.append(text) or Future()
    has_typed(ward, "HELLO")
    presses(ward, "computer type-out type-out")
    assert typed == ["Hello"]


def test_an_old_reply_is_not_shown_as_new_though_the_clock_is_unset(ward):
    set_up(ward, WITH_REPLIES).companion.writes(ANNA.address, "Back at six", age_seconds=7200)
    ward.wait(1)
    ward.go_to("mailbox")
    presses(ward, "mail1")
    assert ward.state.editor.prompt == "Anna wrote at least 2 h 0 min ago"


def test_each_bit_of_a_reply_at_the_centre_names_its_author(switch_on):
    ward = set_up(switch_on("[spelling]\nparadigm = 'rsvp'"))
    bits = set()
    ward.watchers.append(lambda scene, _: bits.add(getattr(scene, "banner", "")))
    set_up(ward, WITH_REPLIES).companion.writes(
        ANNA.address, "They will stop the morphine and try another"
    )
    ward.wait(1)
    ward.go_to("mailbox")
    presses(ward, "mail1")
    ward.until(lambda: any("another" in bit for bit in bits), 60)
    assert {"Anna: They will stop the", "Anna: morphine and try another"} <= bits


def test_waiting_messages_outlast_a_fault_in_outside_toml(ward, switch_on):
    ward.companion.fault = "unreachable"
    sends(ward, "HELLO")
    (ward.data.path / "outside.toml").write_text("[[contact")
    restarted = switch_on()
    restarted.wait(3)
    assert mailbox(restarted) == [("Anna", "Hello", "waiting")]


def test_a_page_that_fails_is_left(ward):
    ward.go_to("mailbox+")
    ward.until(lambda: ward.state.editor.page == "main" and ward.spelling, 30)
    assert [type(each) for each in ward.faults] == [KeyError]
    ward.faults.clear()
