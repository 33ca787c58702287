"""The patient's keys for what lies beyond the room: messages, appliances and a computer."""
