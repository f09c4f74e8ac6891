"""The Readings that a ledger can choose."""

from commands.catalog import Report
from commands.catalog.topics import RULES

ENTRIES = [
    Report(
        "readings",
        "projections.readings.listing:readings",
        "--as-of 2009-12-31",
        "party",
        title="How disputed clauses are read",
        topic=RULES,
    ),
    Report(
        "readings compare",
        "projections.readings.comparison:compare_reading",
        "short_term_credits --choice exempt --as-of 2009-12-31",
        "party",
        ("reading",),
        title="What another reading would change",
        topic=RULES,
    ),
]
