"""Measurements, each with its peer in the same run. `python -m benchmarks` makes them all."""
