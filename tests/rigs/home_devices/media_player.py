"""A simulated television that takes some seconds to wake, and reports no volume."""

from homeassistant.components.media_player import MediaPlayerEntity, MediaPlayerState
from homeassistant.components.media_player import MediaPlayerEntityFeature as Feature

_WAKING_SECONDS = 3


class Television(MediaPlayerEntity):
    _attr_name = "Television"
    _attr_state = MediaPlayerState.STANDBY
    _attr_supported_features = Feature.TURN_ON | Feature.TURN_OFF | Feature.VOLUME_STEP

    async def async_turn_on(self):
        self.hass.loop.call_later(_WAKING_SECONDS, self._become, MediaPlayerState.IDLE)

    async def async_turn_off(self):
        self._become(MediaPlayerState.STANDBY)

    async def async_volume_up(self):
        pass

    def _become(self, state):
        self._attr_state = state
        self.async_write_ha_state()


async def async_setup_platform(hass, config, add_entities, discovery_info=None):
    add_entities([Television()])
