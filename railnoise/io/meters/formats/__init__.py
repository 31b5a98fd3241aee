"""A module for each make of meter, and `stored` for our own converted histories."""
