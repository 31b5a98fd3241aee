"""The third step: from events to the railway's own level, its range, and what would narrow it.

`summary` runs the steps. In the `account`, `exposure` shares each hour's energy between the railway
and the ambient, and `unheard` estimates the trains that were lost or hidden. `profile` then gives
hours, days and nights, and `questions` picks the sounds worth listening to.
"""
