"""Levels at many receivers beside track of any shape. Plan coordinates and heights are in metres.

numba keeps the compiled code on disk, and renews a function only when its own file changes. After
a change to `screening.py` or `sectors.py` alone, touch `lines.py` and `points.py`.
"""
