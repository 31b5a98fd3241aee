"""`railnoise open`: a page on this machine that works on a survey's own files.

`running` starts the server, `guard` keeps everybody else out, and `app` sends each request to one
of the `steps`. Those read through a `workspace` and write through `editing`. The survey's files are
the only state, so `assess` and `verify` repeat whatever was done on the page.
"""
