"""The flows for what lies beyond the room: phones, messages, appliances and a computer."""
