"""One module or package a suite. Its docstring says what it shows.

It has `run(bench)`, or else `PARTS`: such functions by name. Those in `ON_REQUEST` run only if named.
"""
