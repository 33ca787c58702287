"""Simulated lights, each with a fault of its own."""

import asyncio

from homeassistant.components.light import ColorMode, LightEntity
from homeassistant.exceptions import HomeAssistantError


class Lamp(LightEntity):
    """A light that is off, and follows at once."""

    _attr_color_mode = ColorMode.ONOFF
    _attr_supported_color_modes = frozenset({ColorMode.ONOFF})
    _attr_is_on = False

    def __init__(self, name, **attributes):
        self._attr_name = name
        for attribute, value in attributes.items():
            setattr(self, f"_attr_{attribute}", value)

    async def async_turn_on(self, **_):
        self._attr_is_on = True
        self.async_write_ha_state()

    async def async_turn_off(self, **_):
        self._attr_is_on = False
        self.async_write_ha_state()


class DeafLamp(Lamp):
    """It takes the command, and stays off."""

    async def async_turn_on(self, **_):
        pass


class BrokenLamp(Lamp):
    """Its integration reports a failure."""

    async def async_turn_on(self, **_):
        raise HomeAssistantError("The bridge does not answer")


class HangingLamp(Lamp):
    """It comes on, but the service call never returns."""

    async def async_turn_on(self, **_):
        await super().async_turn_on()
        await asyncio.Event().wait()


async def async_setup_platform(hass, config, add_entities, discovery_info=None):
    add_entities(
        [
            DeafLamp("Deaf"),
            BrokenLamp("Broken"),
            HangingLamp("Hanging"),
            Lamp("Infrared", assumed_state=True),
            Lamp("Unplugged", available=False),
            Lamp("New", is_on=None),
            Lamp("Odd\n\x1b\u202e name"),
        ]
    )
