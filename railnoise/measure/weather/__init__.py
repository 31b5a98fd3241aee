"""Weather gating.

`conditions` merges the stations into one record, `rules` finds the time that breaks a limit, and
`gating` takes that time out of a history and accounts for it.
"""
