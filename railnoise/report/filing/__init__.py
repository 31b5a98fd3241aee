"""The short text that is filed: whole sentences, and the few tables that a reader would miss.

`contents.py` puts these parts in the order of the Methodology's Table 6, and `findings.py` takes
the opening page's sentences from them. The detail is in `sections/`, which make up the annex.
"""
