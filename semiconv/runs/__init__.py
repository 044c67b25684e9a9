"""An experiment, and the numbers that it gives."""
