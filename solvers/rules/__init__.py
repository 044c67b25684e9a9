"""Choosing one solution from a family: when to stop, and a hybrid's parameter."""
