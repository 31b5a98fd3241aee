"""Levels at many receivers beside track of any shape. Coordinates and heights are in metres."""
