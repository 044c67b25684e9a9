"""Formulas as people type them, such as exp(-(s-t)^2/(2p^2)): read, evaluated and typeset.

A formula comes from a link, and so from a stranger. It is parsed into a tree, and never run as Python.
"""
