"""Changes to the user's own files.

Each change is made to the file as it is at that moment, touches only its own lines, is read back
before it counts, and takes the file's place whole. So nothing is lost to an edit made elsewhere, to
a second tab, or to a server that is stopped.
"""
