"""Levels of all sound, whatever its source.

`descriptors` gives Leq, Lmax and Ln, `profile` gives the days and nights, and `summary` puts both
together for a gated history. `cut_rows` tells which maxima an exclusion took with it.
"""
