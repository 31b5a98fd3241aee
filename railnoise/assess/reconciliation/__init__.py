"""A position's measurements against each model.

`position` compares `trains` one by one, with their `whistles` and without, and then over
`periods`. `typical` compares whole days and nights with the typical traffic, which needs no train
log; `parts` takes out of a measured level what a model does not predict. `idling` compares a field
sheet's spells, and `table` levels that were measured elsewhere.
"""
