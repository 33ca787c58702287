"""The caregiver's tasks beyond the room. Nothing here is imported until one is begun."""
