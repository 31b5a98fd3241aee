"""Testing stored results: `verify` recomputes one, and `diff` compares two."""
