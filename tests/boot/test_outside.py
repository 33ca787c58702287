"""Beyond the room, in the booted system. It has no network, so every server runs inside it."""

import json
from string import ascii_uppercase

import pytest

from tests.boot import router, sandboxes
from tests.boot.phone import HOST, Phone
from tests.boot.room import BOOT_SECONDS, WAITING
from tests.boot.router import Router
from tests.boot.sandboxes import COMPANION, SPELLER, main_process
from tests.boot.switch_user import SwitchUser
from tests.boot.system import DATA, find_server

OUTSIDE, SETTINGS = f"/{DATA}/outside.toml", f"/{DATA}/settings.toml"
TOPIC = "x7k2-q9mw-4hfc"
BEN = f"""[[contact]]
name = "Ben"
address = "ntfy://{HOST}/{TOPIC}?mode=private"
calls = true
replies = true
patient = "Anna"
"""
WITH_A_SWITCH = r'/^\[switch/,/^$/{s/^input = .*/input = "256 of 0001:0001 pin"/;'
WITH_A_SWITCH += 's/^use = .*/use = "call"/}'
COMING, NO_PHONE = "Ben is coming.", "The phone will not ring for Ben."
SENTENCES = ("I need help", COMING, NO_PHONE, "Ben is not coming today.")
NETWORK_SERVICES = "NetworkManager wpa_supplicant systemd-timesyncd"
PASSWORD_KEYS = "1234567890" + ascii_uppercase


def requires(*servers):
    if missing := [name for name in servers if not find_server(name)]:
        pytest.fail(f"{', '.join(missing)} not installed; see docs/developer/boot-test.md.")


@pytest.fixture
def phone(room, request):
    """Not yet known to the speller. Afterwards the room is as the other tests expect it."""
    requires("ntfy")
    machine = room.machine
    machine.shell(f"cp {SETTINGS} /run/settings.toml")
    phone, n_failed = Phone(machine), request.session.testsfailed
    yield phone
    if machine.is_on and request.session.testsfailed == n_failed:
        machine.shell(f"systemctl stop {SPELLER} && systemctl stop {COMPANION} systemd-timesyncd")
        phone.close()
        machine.shell(f"rm -f {OUTSIDE} /{DATA}/patients/*/mailbox*.json")
        machine.shell(f"cp /run/settings.toml {SETTINGS} && systemctl start {SPELLER}")


def restarts_with(room, outside):
    """It returns once the speller draws frames."""
    room.machine.write(OUTSIDE, outside)
    room.machine.shell(f"chown speller {OUTSIDE} && systemctl restart {SPELLER}")


def gets_a_phone_and_a_switch(room, phone):
    """Both are written into the files, which is quicker than by touch."""
    user = SwitchUser(room.machine, "pin")
    user.plugs_in()
    room.machine.shell(f"sed -i '{WITH_A_SWITCH}' {SETTINGS}")
    restarts_with(room, BEN)
    phone.subscribes(TOPIC)
    # The keys now flash for the switch, which leaves little of the emulated core for the companion.
    room.machine.within(240, lambda: has_connections(room.machine, COMPANION), "the companion")
    return user


def has_connections(machine, service):
    """Whether its running process has any TCP, UDP or raw socket."""
    sockets = machine.shell("ss --tcp --udp --raw --all --numeric --processes")
    return f"pid={main_process(machine, service)}," in sockets


def hears_in_the_alarm(room, listener, sentence):
    def is_heard():
        room.machine.wait(1)
        return sentence in listener.sentences_between_alarms(SENTENCES)

    room.machine.within(30, is_heard, f"{sentence!r} between the alarm's rounds")


def answers_the_call(room, user):
    assert room.caregiver.sees_a_call()
    room.caregiver.taps_at(0.5, 0.5)
    room.machine.within(10, lambda: not room.caregiver.sees_a_call(), "the call to end")
    user.unplugs()


def has_logged(machine, *secrets):
    log = machine.shell("journalctl --boot --output export")
    assert f"UNIT={COMPANION}.service" in log
    return [secret for secret in secrets if secret in log]


@pytest.mark.short
def test_nothing_reaches_out_before_something_is_set_up(room):
    machine = room.machine
    assert machine.shell(f"systemctl is-active {COMPANION}.socket") == "active\n"
    states = machine.shell(f"systemctl is-active {COMPANION} {NETWORK_SERVICES}", None)
    assert states.split() == ["inactive"] * 4
    assert machine.shell("ss --tcp --udp --raw --all --no-header") == ""


@pytest.mark.short
def test_a_call_rings_a_phone_that_answers_while_the_speller_has_no_network(room, phone):
    machine, caregiver = room.machine, room.caregiver
    user = gets_a_phone_and_a_switch(room, phone)
    user.holds()
    call = phone.is_notified("Anna: CALLING FOR HELP")
    assert call["priority"] == 5
    assert machine.shell("systemctl is-active systemd-timesyncd") == "active\n"  # with no Wi-Fi

    built_in = room.listen("built-in")
    phone.presses(call, "I am coming")
    hears_in_the_alarm(room, built_in, COMING)
    caregiver.sees("Ben answered")
    machine.within(10, room.listen("built-in").hears_the_alarm, "the alarm to go on")
    answers_the_call(room, user)

    reply = "Tea at four"
    phone.types(reply)
    mailbox = f"cat /{DATA}/patients/*/mailbox.json"
    machine.within(20, lambda: reply in machine.shell(mailbox, None), "the reply to be kept")
    assert reply not in caregiver.text()

    assert not has_connections(machine, SPELLER)
    opening = ("socket.socket(socket.AF_INET).close()", "socket.socket(socket.AF_INET6).close()")
    assert sandboxes.outcomes(machine, SPELLER, *opening) == ["EAFNOSUPPORT"] * 2
    breach = "RestrictAddressFamilies=AF_INET AF_INET6"
    assert sandboxes.outcomes(machine, SPELLER, *opening, settings=breach) == ["None"] * 2
    assert not has_logged(machine, TOPIC, reply, call["actions"][0]["body"])


def test_the_companion_reaches_nothing_of_the_patients_and_listens_on_no_port(room, phone):
    machine = room.machine
    restarts_with(room, BEN)
    phone.subscribes(TOPIC)
    machine.within(60, lambda: has_connections(machine, COMPANION), "the companion")
    speller = main_process(machine, SPELLER)
    # Even a folder and a port that were left open to everybody.
    machine.shell(f"chmod a+rx /{DATA} /run/bedside-speller && chmod a+rw /dev/ttyS0")
    expected = {
        f"os.listdir('/{DATA}')": "EACCES",
        "os.listdir('/run/bedside-speller')": "EACCES",
        "os.listdir('/media/speller')": "EACCES",
        "open('/dev/ttyS0', 'rb')": "EPERM",
        f"os.listdir('/proc/{speller}')": "ENOENT",
        f"os.kill({speller}, 0)": "EPERM",
        "socket.create_server(('127.0.0.1', 8081))": "EPERM",
        "socket.socket(socket.AF_UNIX).connect('/run/bedside-speller-companion.sock')": "EACCES",
        "socket.create_connection(('127.0.0.1', 8080)).close()": "None",
        "os.system('systemctl --no-ask-password start cron') == 0": "False",
    }
    outcomes = sandboxes.outcomes(machine, COMPANION, *expected)
    machine.shell(f"chmod go= /{DATA} && chmod o= /dev/ttyS0")
    assert dict(zip(expected, outcomes, strict=True)) == expected


def test_with_the_companion_frozen_the_alarm_sounds_and_says_that_no_phone_will_ring(room, phone):
    machine = room.machine
    user = gets_a_phone_and_a_switch(room, phone)
    speller = main_process(machine, SPELLER)
    machine.shell(f"systemctl kill --signal STOP {COMPANION}")
    built_in = room.listen("built-in")
    user.holds()
    machine.within(3, built_in.hears_the_alarm, "the alarm")
    machine.wait(9)  # a call gives the companion 8 s, which take minutes while the keys flash
    room.caregiver.sees("will not ring")
    hears_in_the_alarm(room, built_in, NO_PHONE)
    phone.is_notified("CALLING FOR HELP", 90)  # systemd has replaced the companion
    assert main_process(machine, SPELLER) == speller
    answers_the_call(room, user)


def test_doctor_tries_the_companion_and_an_update_restarts_it(room, phone):
    machine = room.machine
    restarts_with(room, BEN)
    report = machine.shell("speller doctor --json", None)
    details = {check["name"]: check["detail"] for check in json.loads(report)["checks"]}
    assert "The companion answers" in details["outside"]
    assert TOPIC not in report
    room.await_service()

    machine.shell(f"systemctl stop {COMPANION}.socket && systemctl restart {SPELLER}")
    room.caregiver.sees(WAITING)
    assert "speller install" in room.doctor()["outside"]
    install_brings_a_new_companion(room)
    install_brings_a_new_companion(room)  # and now there is one to replace


def install_brings_a_new_companion(room):
    machine = room.machine
    old = main_process(machine, COMPANION)
    machine.shell("speller install")
    machine.within(120, lambda: main_process(machine, COMPANION) not in (0, old), "a new companion")
    room.await_service()


def test_a_phone_is_paired_by_touch(room, phone):
    machine, caregiver = room.machine, room.caregiver
    restarts_with(room, f'ntfy_server = "http://{HOST}"\n')
    assert not main_process(machine, COMPANION)
    opens_beyond_the_room(room, "Phones")
    caregiver.answers("Add a phone", "Add a phone")
    caregiver.answers("no medical alarm", "understand")
    caregiver.reads("Whose phone")
    caregiver.types("Ben")
    caregiver.taps("Done")
    caregiver.answers("Whoever runs", "Our own")
    caregiver.answers("http", "Done")
    caregiver.reads("Android")
    topic = phone.scans(caregiver.picture())
    caregiver.taps("Test")
    phone.presses(phone.is_notified("A test", 90), "It rang")
    caregiver.sees("The phone has answered")
    assert f"{HOST}/{topic}" in machine.shell(f"cat {OUTSIDE}")
    assert not has_logged(machine, topic)


def opens_beyond_the_room(room, task):
    room.open_menu("Settings")
    room.caregiver.reads("Speed")
    while "Beyond" not in room.caregiver.text():
        room.caregiver.taps("More")
    room.caregiver.taps("Beyond")
    room.caregiver.answers("contacts", task)


def joined_network(machine):
    link = machine.shell("iw dev wlan0 link; ip -4 address show wlan0")
    return link.partition("SSID: ")[2].partition("\n")[0] if "inet " in link else None


def in_the_companion(machine, *calls):
    module = "__import__('speller_companion.wifi').wifi"
    return sandboxes.outcomes(machine, COMPANION, *(f"{module}.{call}" for call in calls))


def test_wifi_is_joined_by_touch_sets_the_clock_and_is_joined_again(room, phone):
    requires("hostapd", "dnsmasq")
    machine, caregiver = room.machine, room.caregiver
    restarts_with(room, BEN)
    speller = main_process(machine, SPELLER)
    home = Router(machine)
    leaves_alone_a_radio_that_is_in_use(machine)
    machine.shell("ip link add cable type veth peer name far-end")
    # The radio is blocked as on a new Raspberry Pi OS. That would block the router's too.
    machine.write("/var/lib/NetworkManager/NetworkManager.state", "[main]\nWirelessEnabled=false\n")
    machine.shell("rfkill block wifi")
    opens_beyond_the_room(room, "Wi-Fi")
    caregiver.answers("radio must know", "Next")
    caregiver.sees("does not answer", 600)
    home.switch_on()
    caregiver.taps("OK")
    caregiver.answers("Country", "Back")
    caregiver.answers("contacts", "Wi-Fi")

    caregiver.sees(router.NAME, 600)
    caregiver.answers(router.NAME, router.NAME)
    gives_password(room, "moonflower")
    caregiver.sees("password is wrong", 600)
    caregiver.answers("password is wrong", "OK")
    gives_password(room, router.PASSWORD)
    caregiver.sees("The clock is set", 600)
    assert 0 < int(machine.shell("date +%s")) - router.UNIX_SECONDS < 3600
    caregiver.taps("OK")
    assert main_process(machine, SPELLER) == speller
    assert machine.shell("iw dev wlan0 get power_save") == "Power save: off\n"
    assert "unmanaged" in machine.shell("nmcli --get-values GENERAL.STATE device show cable")

    joins_every_kind_of_network(machine)
    rejoins_after_a_failed_handshake(machine, home)
    assert not has_logged(machine, router.PASSWORD, "moonflower", router.ODD_PASSWORD)

    machine.shell("sync")
    room.switch_on("touch")
    caregiver.sees(WAITING, BOOT_SECONDS)
    Router(machine).switch_on()
    machine.within(180, lambda: joined_network(machine) == router.NAME, "the network again")
    assert "country GB" in machine.shell("iw reg get")
    machine.pull_the_plug()  # so that the next test gets a device without Wi-Fi


def leaves_alone_a_radio_that_is_in_use(machine):
    machine.shell("iw wlan0 set type ibss && ip link set wlan0 up && iw wlan0 ibss join Own 2412")
    machine.within(60, lambda: "ssid Own" in machine.shell("iw dev"), "a network of its own")
    machine.shell("systemctl start bedside-speller-wifi@DE")
    states = machine.shell("systemctl is-active NetworkManager wpa_supplicant", None)
    assert states.split() == ["inactive"] * 2
    machine.shell("ip link set wlan0 down && iw wlan0 set type managed")


def gives_password(room, password):
    room.caregiver.reads("Password")
    room.caregiver.types(password, PASSWORD_KEYS)
    room.caregiver.taps("Done")


def joins_every_kind_of_network(machine):
    (listed,) = in_the_companion(machine, "networks('')")
    assert listed.count("Network(") == 4  # neither the hidden one nor the office's
    assert f"name={router.NAME!r}, needs_password=True, is_joined=True" in listed
    refused, missing = "OutsideError('refused')", "OutsideError('missing')"
    attempts = [
        (router.ODD_NAME, router.ODD_PASSWORD, "None"),
        (router.WPA3_NAME, "moonflower", refused),
        (router.WPA3_NAME, router.PASSWORD, "None"),
        (router.OPEN_NAME, router.PASSWORD, missing),
        (router.OPEN_NAME, "", "None"),
        ("Nowhere", "", missing),
        (router.NAME, router.PASSWORD, "None"),
        (router.NAME, "moonflower", refused),
    ]
    calls = [f"join({name!r}, {password!r})" for name, password, _ in attempts]
    assert in_the_companion(machine, *calls) == [outcome for _, _, outcome in attempts]
    machine.within(60, lambda: joined_network(machine) == router.NAME, "the saved network")
    saved = machine.shell("nmcli --get-values UUID,NAME connection").splitlines()
    others = [line.partition(":")[0] for line in saved if router.NAME not in line]
    assert (len(saved), len(others)) == (4, 3)
    machine.shell(f"nmcli connection delete {' '.join(others)}")


def rejoins_after_a_failed_handshake(machine, home):
    def n_failures():
        return machine.shell("journalctl --unit NetworkManager").count("reason 'no-secrets'")

    before = n_failures()
    home.switch_off()
    home.switch_on(password="for a while")
    machine.within(180, lambda: n_failures() > before, "a failed handshake")
    home.switch_off()
    home.switch_on()
    machine.within(180, lambda: joined_network(machine) == router.NAME, "the network again")
