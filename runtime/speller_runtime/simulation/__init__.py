"""Edge: EEG without a patient, made by a simulated person or played from a file."""
