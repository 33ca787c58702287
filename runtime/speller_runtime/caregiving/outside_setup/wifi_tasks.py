"""Joining a Wi-Fi network."""

from collections.abc import Sequence
from dataclasses import replace

from speller_companion.protocol import Fault, Network, OutsideError
from speller_models.wording import Text, with_label
from speller_runtime.caregiving.dialogs import Dialogs, label_with_value
from speller_runtime.caregiving.outside.faults import in_words
from speller_runtime.caregiving.outside_edges import REQUEST_SECONDS
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.text_entry import type_exactly
from speller_runtime.settings.outside import is_country
from speller_runtime.spelling.scene import Flow

TITLE = Text("Wi-Fi")
_COUNTRY = Text("Country")
# Translators: of a Wi-Fi network.
_JOINED = Text("Connected")
_FAILED = Text("That did not work")
_WAIT = Text("One moment")
_LONGEST_PASSWORD = 64  # a WPA passphrase has up to 63 characters, and a raw key 64
_SHORTEST_PASSWORD = 8
_USUAL_COUNTRY = {"en": "GB"}  # the other languages of the screens share their code with a country
_WHY_COUNTRY = Text("The radio must know its country, in two letters such as GB or US.")
_LISTING_FAULTS: dict[Fault, Text] = {
    "missing": Text("The speller has no Wi-Fi. Plug in a Wi-Fi adapter or a network cable."),
    "invalid": _WHY_COUNTRY,
}
_WRONG_PASSWORD = Text("The password is wrong. Mind the capitals.")
_OUT_OF_REACH = Text("The network does not answer. Check the router, or move closer to it.")


def set_up_wifi(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    """List the networks until one is joined. The list's last button changes the country."""
    if not (_country(state) or (yield from _choose_country(state, dialogs))):
        return
    while True:
        networks = yield from _find_networks(state, dialogs)
        labels = [
            label_with_value(each.name, _JOINED if each.is_joined else "") for each in networks
        ]
        labels.append(label_with_value(_COUNTRY, _country(state)))
        chosen = yield from dialogs.pick(TITLE, labels)
        if chosen is None:
            return
        if chosen == len(networks):
            yield from _choose_country(state, dialogs)
        elif networks[chosen].is_joined or (yield from _join(state, dialogs, networks[chosen])):
            yield from _tell_of_clock(state, dialogs, networks[chosen])
            return


def _country(state: DeviceState) -> str:
    return state.edges.stores.outside.settings.wifi_country


def _choose_country(state: DeviceState, dialogs: Dialogs) -> Flow[bool]:
    """A Raspberry Pi's radio is blocked until it has a country. Return False for Back."""
    language = state.language.code[:2]
    country = _country(state) or _USUAL_COUNTRY.get(language, language.upper())
    while True:
        title = with_label(_COUNTRY, country)
        chosen = yield from dialogs.step(title, _WHY_COUNTRY, Text("Change"), Text("Next"))
        if chosen != 1:
            break
        typed = (yield from type_exactly(dialogs, _COUNTRY, "", 2)) or ""
        country = typed.upper() if is_country(typed.upper()) else country
    if chosen:
        store = state.edges.stores.outside
        store.keep(replace(store.settings, wifi_country=country))
    return bool(chosen)


def _find_networks(state: DeviceState, dialogs: Dialogs) -> Flow[Sequence[Network]]:
    job = state.edges.companion.networks(_country(state))
    try:
        networks = yield from dialogs.wait(_WAIT, job, seconds=REQUEST_SECONDS)
    except OutsideError as error:
        yield from dialogs.tell(_FAILED, _LISTING_FAULTS.get(error.fault, _other_fault(error)))
        return ()
    if not networks:
        yield from dialogs.tell(_FAILED, _OUT_OF_REACH)
    return networks


def _join(state: DeviceState, dialogs: Dialogs, network: Network) -> Flow[bool]:
    """Return whether it was joined. After a wrong password it asks again."""
    title = with_label(Text("Password"), network.name)
    while True:
        password: str | None = ""
        if network.needs_password:
            with dialogs.allowing_an_errand():
                password = yield from type_exactly(
                    dialogs, title, "", _LONGEST_PASSWORD, is_secret=True
                )
        if password is None:
            return False
        fault = yield from _try_joining(state, dialogs, network, password)
        if not fault:
            return True
        yield from dialogs.tell(_FAILED, fault)
        if fault != _WRONG_PASSWORD:
            return False


def _try_joining(
    state: DeviceState, dialogs: Dialogs, network: Network, password: str
) -> Flow[str]:
    """Return what went wrong, or an empty string."""
    if network.needs_password and len(password) < _SHORTEST_PASSWORD:
        return _WRONG_PASSWORD
    job = state.edges.companion.join(network.name, password)
    try:
        yield from dialogs.wait(_WAIT, job, Text("This can take a minute."), REQUEST_SECONDS)
    except OutsideError as error:
        is_wrong = network.needs_password and error.fault == "refused"
        return _WRONG_PASSWORD if is_wrong else _other_fault(error)
    return ""


def _other_fault(error: OutsideError) -> Text:
    """The usual words speak of a server, and here there is none."""
    if error.fault in ("missing", "unreachable", "refused"):
        return _OUT_OF_REACH
    return in_words("no companion")


def _tell_of_clock(state: DeviceState, dialogs: Dialogs, network: Network) -> Flow[None]:
    """The time comes from the internet a little later, so the words change when it has."""
    unset = Text("The clock is not set yet. If it stays so, this network has no internet.")

    def detail() -> str:
        return unset if state.edges.unix_seconds() is None else Text("The clock is set.")

    yield from dialogs.follow(with_label(_JOINED, network.name), Text("OK"), detail)
