"""Measurements of a run against A's spectrum."""
