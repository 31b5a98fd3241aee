"""A position's measurements against each model.

`position` compares `trains` one by one and then whole `periods`. `table` does the same for levels
that were measured elsewhere.
"""
