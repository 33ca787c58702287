"""An integration for Home Assistant, which runs in its process: simulated devices and a family.

It writes each service call to calls.log, and makes the file `ready` when all is set up.
"""

from pathlib import Path

from homeassistant.auth.const import GROUP_ID_ADMIN, GROUP_ID_READ_ONLY, GROUP_ID_USER
from homeassistant.const import EVENT_CALL_SERVICE, EVENT_HOMEASSISTANT_STARTED
from homeassistant.core import callback
from homeassistant.helpers import entity_registry

# The first becomes the owner, who is an administrator whatever their group.
_USERS = {"owner": GROUP_ID_ADMIN, "speller": GROUP_ID_USER, "guest": GROUP_ID_READ_ONLY}


async def async_setup(hass, config):
    @callback
    def log_call(event):
        call = event.data
        with Path(hass.config.path("calls.log")).open("a") as log:
            print(f"{call['domain']}.{call['service']}", file=log)

    async def finish(_event):
        if not hass.config_entries.async_entries("switch_as_x"):
            await _add_users(hass)
            await _show_plug_as(hass, "light")
            await _show_plug_as(hass, "fan")
        _join_light_to_a_motor(hass)
        hass.bus.async_listen(EVENT_CALL_SERVICE, log_call)
        Path(hass.config.path("ready")).touch()

    hass.bus.async_listen_once(EVENT_HOMEASSISTANT_STARTED, finish)
    return True


async def _add_users(hass):
    provider = hass.auth.auth_providers[0]
    await provider.async_initialize()
    for name, group in _USERS.items():
        user = await hass.auth.async_create_user(name, group_ids=[group], local_only=True)
        await provider.async_add_auth(name, "password")
        credentials = await provider.async_get_or_create_credentials({"username": name})
        await hass.auth.async_link_user(user, credentials)


async def _show_plug_as(hass, domain):
    """Do what "Show as" does in a switch's settings."""
    flow = await hass.config_entries.flow.async_init("switch_as_x", context={"source": "user"})
    answers = {"entity_id": "switch.decorative_lights", "target_domain": domain}
    made = await hass.config_entries.flow.async_configure(flow["flow_id"], answers)
    registry = entity_registry.async_get(hass)
    entity = registry.async_get_entity_id(domain, "switch_as_x", made["result"].entry_id)
    registry.async_update_entity(entity, new_entity_id=f"{domain}.plug_as_{domain}")


def _join_light_to_a_motor(hass):
    """Make one device of a light and a cover, as an adjustable bed is."""
    registry = entity_registry.async_get(hass)
    motor = registry.async_get("cover.hall_window")
    registry.async_update_entity("light.bed_light", device_id=motor.device_id)
