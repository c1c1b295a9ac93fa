"""What is read from the flow at every step: wall values, loads, probes and their histories."""
