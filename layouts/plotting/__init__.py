"""The parts that every plot is made of.

Figures are plain dictionaries: Plotly's classes take longer to check one than the solvers take to fill it.
"""
