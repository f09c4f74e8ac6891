"""A report's rows as text for people, and as CSV and JSON for programs.

A row type says how each field is shown, with a `Column` in its annotation. So no report formats
anything itself.
"""
