"""What tests and benchmarks share: whole devices, simulated patients and ways to measure."""
