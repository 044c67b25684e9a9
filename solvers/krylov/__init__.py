"""The three Krylov processes, and the projected problem that each of them leaves."""
