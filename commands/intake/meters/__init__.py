"""Meter data: from a file's rows to the hours of local days.

A day has 23, 24 or 25 hours, and a file may name each by its start or its end. `timing` settles
that, and `files` reads the figures.
"""
