"""Meter data: from a file's rows to the hours of local days.

A day has 23, 24 or 25 hours, and a file may name each by its start or its end. `files` reads
the figures, `customers` says whose they are, and `placing` puts each customer's rows on its own
clock, by the rules in `timing`.
"""
