"""What the phones are told, and what the room is told of them. The companion is a stand-in."""

from dataclasses import replace

import pytest

from speller_companion.protocol import Orders
from speller_runtime.caregiving.outside.alerts import Alert, Situation
from speller_runtime.paradigms.keys import NAMED
from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.spelling.message import Draft
from speller_runtime.storage.patients import PatientFolder
from tests.rigs.outside_ward import ANNA, DOCTOR, presses, set_up
from tests.rigs.switch_ward import ward_with_switch, without_strays


@pytest.fixture
def ward(data):
    data.mkdir(exist_ok=True)
    ward = ward_with_switch(data)
    without_strays(ward)
    ward.loop.virtual.frame_seconds = 1 / 4
    ward.person.attending = False
    ward.state.reminders.silence(1e6)
    yield set_up(ward)
    ward.close()


def rung(ward, *urgencies):
    return [each for each in ward.companion.delivered if each.urgency in urgencies]


def calls(ward):
    ward.state.carry_out(ward.state.editor.call())
    ward.wait(0.3)


def spoken_in_alarm(ward):
    return ward.edges.alarm._words


def test_with_nothing_set_up_the_companion_is_asked_for_nothing(switch_on):
    ward = switch_on()
    ward.wait(2)
    calls(ward)
    assert (ward.companion.orders, ward.overlay.phone_line) == (Orders(), "")


def test_a_call_rings_the_chosen_phones_at_once_and_again_until_it_is_answered(ward):
    calls(ward)
    (first,) = ward.companion.delivered
    assert (first.address, first.urgency, first.title) == (ANNA.address, "call", "CALLING FOR HELP")
    ward.wait(190)
    assert [each.body for each in rung(ward, "call")[1:]] == [
        f"This has gone on for {minutes} min." for minutes in (1, 2, 3)
    ]
    ward.press()
    ward.wait(200)
    assert len(rung(ward, "call")) == 4
    last = ward.companion.delivered[-1]
    assert (last.urgency, last.series, last.button) == ("notice", first.series, None)


def test_i_am_coming_is_shown_and_spoken_and_ends_nothing(ward):
    calls(ward)
    assert ward.overlay.phone_line == "No answer from the phone yet."
    ward.companion.presses_button(ward.companion.delivered[0])
    ward.wait(1)
    assert ward.overlay.phone_line == "Anna answered just now: I am coming"
    assert spoken_in_alarm(ward) == "Anna is coming."
    ward.wait(125)
    assert ward.overlay.phone_line == "Anna answered 2 min ago: I am coming"
    assert spoken_in_alarm(ward) == "I need help"
    assert ward.calling and ward.ears.alarm
    assert [(each.urgency, each.body) for each in ward.companion.delivered[1:3]] == [
        ("notice", "Anna is coming."),
        ("call", "This has gone on for 1 min.\nAnna is coming."),
    ]
    assert [remark.kind for remark in ward.overlay.remarks] == ["call"]


def test_an_answer_to_an_earlier_call_or_to_a_request_is_no_answer_to_this_call(ward):
    calls(ward)
    ward.wait(2)
    ward.press()
    ward.wait(5)
    ward.go_to("more")
    presses(ward, "come")
    earlier = rung(ward, "call", "request")
    assert [each.urgency for each in earlier] == ["call", "request"]
    ward.companion.presses_button(earlier[1])
    ward.wait(1)
    assert ward.state.phones.answer
    calls(ward)
    for notification in earlier:
        ward.companion.presses_button(notification)
    ward.wait(2)
    assert not ward.overlay.is_somebody_coming


def test_a_call_that_was_answered_while_the_link_was_down_never_rings(ward):
    ward.companion.fault = "unreachable"
    calls(ward)
    ward.wait(10)
    assert ward.overlay.phone_line == "The phone will not ring for Anna."
    assert spoken_in_alarm(ward) == ward.overlay.phone_line
    ward.press()
    ward.wait(5)
    ward.companion.fault = None
    ward.wait(5)
    assert [each.urgency for each in ward.companion.delivered] == ["notice"]


def test_a_call_that_still_stands_when_the_link_returns_rings_once_with_its_age(ward):
    ward.companion.is_dead = True
    calls(ward)
    ward.wait(130)
    ward.companion.is_dead = False
    ward.wait(2)
    assert [each.body for each in ward.companion.delivered] == ["This has gone on for 2 min."]
    assert ward.overlay.phone_line == "No answer from the phone yet."


def test_only_the_fixed_phrases_of_a_calls_reason_leave_the_room(ward):
    editor = ward.state.editor
    editor.state = editor.state.with_writing(
        editor.message.edited(Draft("MY SECRET. I NEED SUCTION"))
    )
    ward.state.carry_out(editor.press(NAMED["speak"]))
    ward.wait(1)
    assert "secret" in editor.state.call.reason
    assert rung(ward, "call")[0].body == "I need suction"
    assert "secret" not in repr(ward.companion.orders).replace(ANNA.address, "")


@pytest.mark.parametrize("way", ["fault", "is_dead"])
def test_the_patient_and_the_room_are_told_that_the_phone_will_not_ring(switch_on, way):
    ward = set_up(switch_on())
    ward.passes_the_check()
    ward.wait(90)
    n_chimes = len(ward.ears.chimes)
    setattr(ward.companion, way, "unreachable")
    ward.wait(15)
    assert ward.state.phones.link.warning == ""
    ward.until(lambda: ward.overlay.notice.startswith("The phone will not ring for Anna."), 20)
    ward.go_to("main")
    ward.until(lambda: ward.scene.status == "The phone will not ring for Anna.", 90)
    assert len(ward.ears.chimes) == n_chimes + 1
    setattr(ward.companion, way, None)
    ward.until(lambda: not ward.state.phones.link.warning, 2)


def test_reminders_reach_the_phone_seldom_and_their_end_does_too(ward):
    ward.state.reminders.silence(0)
    ward.switch_does("lost")
    ward.until(lambda: rung(ward, "warning"), 60)
    (first,) = rung(ward, "warning")
    assert first.title == "The patient cannot call for help." and "switch" in first.body
    ward.wait(620)
    assert len(rung(ward, "warning")) == 2 < len(ward.ears.chimes)
    ward.state.reminders.silence(600)
    ward.wait(15)
    assert ward.companion.delivered[-1].title == "The reminders have been silenced in the room."


def test_a_caregiver_in_the_menu_rings_no_phone(switch_on):
    ward = set_up(switch_on())
    ward.passes_the_check()
    ward.menu("Settings")
    ward.until(lambda: ward.state.reminders.reminding, 40)
    ward.wait(5)
    assert rung(ward, "warning") == []


def test_the_companion_is_to_tell_of_a_dead_speller_but_not_of_one_that_was_shut_down(ward):
    assert [each.urgency for each in ward.companion.orders.if_speller_stops] == ["warning"]
    ward.menu("Shut down", "Shut down")
    assert ward.companion.orders.if_speller_stops == ()
    assert rung(ward, "message")[0].title.startswith("The speller has been shut down.")


def test_a_phone_that_is_removed_is_no_longer_listened_to(ward):
    set_up(ward, OutsideSettings())
    assert ward.companion.orders == Orders()


def test_a_phone_under_test_rings_as_a_call_and_only_its_button_answers(ward):
    new = replace(ANNA, name="Ben", address="ntfy://127.0.0.1:8080/ben")
    with ward.state.phones.testing(new) as test:
        ward.companion.writes(new.address, "It rang")
        ward.wait(1)
        assert (test.delivery.state, test.was_answered) == ("sent", False)
        ward.companion.presses_button(*rung(ward, "call"))
        ward.wait(1)
        assert test.was_answered
    ward.wait(1)
    assert new.address not in repr(ward.companion.orders)


def test_word_that_somebody_is_coming_is_not_kept_for_a_later_call(ward):
    ward.go_to("more")
    presses(ward, "come")
    ward.go_to("rest")
    ward.companion.presses_button(*rung(ward, "request"))
    ward.wait(2)
    statuses = set()
    ward.watchers.append(lambda scene, _: statuses.add(scene.status))
    calls(ward)
    ward.wait(30)
    assert "Anna is coming." not in statuses


def test_a_server_that_answers_but_takes_nothing_is_warned_of_until_it_takes_something(ward):
    ward.companion.refused_addresses = {ANNA.address}
    calls(ward)
    ward.wait(10)
    ward.press()
    ward.wait(900)
    assert ward.state.phones.link.warning == "The phone will not ring for Anna."
    ward.companion.refused_addresses = set()
    ward.until(lambda: not ward.state.phones.link.warning, 125)
    assert "The call for help has been ended in the room." in [
        each.title for each in ward.companion.delivered
    ]


def test_a_warning_waits_for_the_end_of_a_silence_and_comes_again_with_a_call(switch_on):
    ward = set_up(switch_on())
    ward.passes_the_check()
    ward.state.reminders.silence(150)
    ward.companion.fault = "unreachable"
    n_chimes = len(ward.ears.chimes)
    ward.wait(140)
    assert ward.state.phones.link.warning and len(ward.ears.chimes) == n_chimes
    ward.wait(15)
    assert len(ward.ears.chimes) == n_chimes + 1
    calls(ward)
    assert spoken_in_alarm(ward) == "The phone will not ring for Anna."


@pytest.mark.long
def test_a_fault_that_comes_and_goes_is_one_alert(switch_on):
    ward = set_up(switch_on())
    ward.passes_the_check()
    ward.person.attending = False
    ward.wait(200)
    assert ward.companion.delivered == []
    ward.wait(110)
    assert [each.title for each in ward.companion.delivered] == ["The speller is working again."]
    for _ in range(3):
        ward.headset.plugged = False
        ward.wait(30)
        ward.headset.plugged = True
        ward.wait(120)
    assert [each.urgency for each in ward.companion.delivered[1:]] == ["warning"]


def test_the_last_patients_phone_is_told_of_a_change_of_patient(ward):
    ward.state.switch_to(PatientFolder(ward.data.path, "Bob").load())
    ward.wait(2)
    assert ward.companion.delivered[-1].title == "The speller is no longer in use for this patient."


def test_a_fault_that_is_back_does_not_wait_for_the_hourly_repeat():
    alert, fault = Alert("warning", str), Situation("one", "Cannot call")
    rung_at = {}
    for minute in range(40):
        alert.follow(60 * minute, fault._replace(is_present=not 21 <= minute < 25))
        rung_at.setdefault(alert.id_for(ANNA), minute)
    assert list(rung_at.values()) == [0, 10, 20, 30]


def test_a_warning_that_is_past_hides_no_answer_and_ends_though_the_patient_talks(switch_on):
    ward = set_up(switch_on())
    ward.passes_the_check()
    ward.person.attending = False
    ward.headset.plugged = False
    ward.until(lambda: rung(ward, "warning"), 40)
    ward.headset.plugged = True
    ward.wait(40)
    ward.go_to("more")
    presses(ward, "come")
    ward.companion.presses_button(*rung(ward, "request"))
    ward.wait(1)
    assert ward.state.phones.answer.name == "Anna"
    for _ in range(2):
        ward.go_to("more")
        presses(ward, "yes")
        ward.wait(150)
    assert ward.companion.delivered[-1].title == "The speller is working again."


def test_an_ending_that_a_mail_server_has_failed_is_not_sent_again(ward):
    set_up(ward, OutsideSettings(contact=(replace(DOCTOR, calls=True),)))
    calls(ward)
    ward.companion.refused_addresses = {DOCTOR.address}
    ward.wait(2)
    ward.press()
    ward.wait(5)
    assert ward.companion.orders.notifications == ()
