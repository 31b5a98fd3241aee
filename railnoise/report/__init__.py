"""Figures, tables and the documents drawn from results. Nothing is computed here."""
