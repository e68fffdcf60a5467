"""One reader for each file format, listed in `registry`.

A reader takes a `Source` and lazily yields what the file holds, cycles included.
"""
