"""What people write down on site.

`table` finds the columns, and `times` and `timeline` date each line. On those stand the readers of
`trains`, `train_levels` and `markers`.
"""
