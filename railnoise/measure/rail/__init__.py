"""The third step: from events to the railway's own level, its range, and what would narrow it.

`summary` runs the steps. `exposure` shares each hour's energy between the railway and the ambient,
`unheard` estimates the trains that were lost or hidden, `profile` gives hours, days and nights, and
`questions` picks the sounds worth listening to.
"""
