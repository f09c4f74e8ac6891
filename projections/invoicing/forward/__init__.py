"""Bringing the saved standing forward, so that a month's work reads only the recent months.

`storage` keeps it, and `books` reads the lines and payments that follow it. `credits`, `charges`
and `accounts` each carry their part of it forward, and `following` decides when.
"""
