"""Edge: speech, the alarm, the patient's headphones and the nurse-call relay."""
