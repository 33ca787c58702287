"""The caregiver's menu of all that reaches beyond the room."""

from speller_models.wording import Text
from speller_runtime.caregiving.dialogs import Dialogs
from speller_runtime.caregiving.outside_setup import (
    computer_tasks,
    phone_tasks,
    room_tasks,
    wifi_tasks,
)
from speller_runtime.caregiving.outside_setup.file_tasks import FAULTY_FILE
from speller_runtime.caregiving.state import DeviceState
from speller_runtime.settings.outside import OutsideSettings
from speller_runtime.spelling.scene import Flow

_SETTING_UP_SECONDS = 600.0
_TASKS = {
    wifi_tasks.TITLE: wifi_tasks.set_up_wifi,
    phone_tasks.TITLE: phone_tasks.set_up_contacts,
    room_tasks.TITLE: room_tasks.set_up_room,
    computer_tasks.TITLE: computer_tasks.set_up_computer,
}


def set_up_outside(state: DeviceState, dialogs: Dialogs) -> Flow[None]:
    title = Text("Beyond the room")
    store = state.edges.stores.outside
    if store.is_unreadable:
        if not (yield from dialogs.step(title, FAULTY_FILE, Text("Replace it"), invites=False)):
            return
        store.keep(OutsideSettings())
    chosen = None
    while (chosen := (yield from dialogs.pick(title, list(_TASKS), chosen))) is not None:
        with state.reminders.silenced(_SETTING_UP_SECONDS):  # a caregiver is at the screen
            yield from list(_TASKS.values())[chosen](state, dialogs)
