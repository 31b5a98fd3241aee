"""Vector files, terrain and finished maps. These modules need the extra `map`."""
