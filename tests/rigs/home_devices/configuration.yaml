http:
  server_host: 127.0.0.1
demo:
home_devices:

light:
  - platform: home_devices
  - platform: group
    name: Every lamp
    entities: [light.ceiling_lights, light.plug_as_light]
  - platform: switch
    name: Older plug as light
    entity_id: switch.ac
  - platform: template
    lights:
      door_as_light:
        turn_on: {service: lock.unlock, target: {entity_id: lock.front_door}}
        turn_off: {service: lock.lock, target: {entity_id: lock.front_door}}

media_player:
  - platform: home_devices
  - platform: universal
    name: Plug as player
    commands:
      turn_off: {service: switch.turn_off, target: {entity_id: switch.ac}}
