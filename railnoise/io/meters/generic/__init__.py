"""Any table of times and levels.

`layout` and `time_columns` find the columns, `read` reads them, and `refusal` says why it cannot.
"""
