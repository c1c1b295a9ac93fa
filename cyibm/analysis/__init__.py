"""Derived fields, loads, probes and shock measurements."""
