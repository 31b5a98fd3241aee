"""A module for each step of the page, and for the parts of a step that stand alone."""
