"""Copying the whole device onto a stick, and from there onto a new card."""

from contextlib import suppress

from speller_models.wording import Text, joined
from speller_runtime.caregiving.dialogs import Dialogs, Dismissed
from speller_runtime.caregiving.edges import COPYING_SECONDS
from speller_runtime.caregiving.patient_tasks import UNNAMED
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.caregiving.stick_offers import DeviceOffer
from speller_runtime.caregiving.stick_tasks import TAKE_OUT, copying
from speller_runtime.errors import InputError
from speller_runtime.spelling.scene import Flow
from speller_runtime.text.dates import with_year

TITLE = Text("Copy everything to a stick")
_PRIVATE = Text("It holds every patient's messages, and any passwords, so keep it safe.")
_UNSAVED = Text("The latest changes could not be saved, and are not in it.")
_TO_DO = Text(
    "Set Wi-Fi up again. With another screen or wiring, ask for the settings to be checked."
)
_NO_RECORDINGS = Text("Some recordings were damaged or did not fit.")
_ONLY_EEG = Text("The recordings are those of EEG.")
_MAY_BE_WORSE = Text("Its card was failing. Any earlier copy is offered next, and may be better.")
_LONGEST_NAMES = 60  # characters


def copy_device(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    buttons = [Text("Not now"), Text("Without recordings"), Text("With recordings")]
    chosen = yield from dialogs.ask(TITLE, buttons, joined(_PRIVATE, _ONLY_EEG))
    if not chosen:
        return
    state.carry_out(state.editor.end_undo())  # erased text would stay on the stick for ever
    state.end_scoring()
    job = state.edges.transfers.copy_device(state.settings, state.edges.today(), chosen == 2)
    # A touch to stop a reminder would leave this long copy without its result.
    with dialogs.allowing_an_errand():
        result = yield from copying(dialogs, job)
    detail = joined(TAKE_OUT, _PRIVATE if result.is_up_to_date else _UNSAVED)
    if result.from_failing_card:
        warning = Text(
            "The card may be failing, so earlier copies were kept. Files left out: {n}.",
            n=result.n_unreadable,
        )
        detail = joined(warning, TAKE_OUT if result.is_up_to_date else _UNSAVED)
    yield from dialogs.tell(Text("The speller was copied"), detail)


def offer_device(state: DeviceState, dialogs: Dialogs, offer: DeviceOffer) -> Flow[None]:
    """Ask whether to restore a copy, and if so end the speller, whose next start does the rest."""
    made = Text(
        "It was made on {date}, and replaces this one's settings.", date=with_year(offer.date)
    )
    detail = joined(
        joined(made, _MAY_BE_WORSE if offer.from_failing_card else ""),
        _names_in(offer),
        between="\n",
    )
    title = Text("A whole speller is on the stick")
    if not (yield from dialogs.confirm(title, detail, Text("Install"))):
        return
    transfers = state.edges.transfers
    job = transfers.unpack_device(offer.path)
    try:
        has_all = yield from dialogs.wait(
            Text("Installing"), job, Text("Leave the stick in."), COPYING_SECONDS
        )
    except OSError as error:
        raise InputError(
            Text("The stick cannot be read. Take it out and put it in again.")
        ) from error
    yield from dialogs.wait(Text("Installing"), transfers.commit_device())
    state.shutting_down = True
    detail = joined(_TO_DO, "" if has_all else _NO_RECORDINGS)
    with suppress(Dismissed):
        yield from dialogs.tell(Text("The speller will now restart"), detail)


def _names_in(offer: DeviceOffer) -> str:
    named = ", ".join(" ".join(name.split()) for name in offer.patients if name.strip())
    shown = "".join(filter(str.isprintable, named[:_LONGEST_NAMES]))
    return shown + "…" * (len(named) > _LONGEST_NAMES) or UNNAMED
