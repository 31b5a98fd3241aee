"""A survey's files, read: `levels` (logs and `recordings`), then `field_notes` and `weather`.

`conversion` writes any of them out again as one tidy file.
"""
