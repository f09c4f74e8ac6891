"""The tariffs' constants."""

from commands.catalog import Report
from commands.catalog.topics import RULES

ENTRIES = [
    Report(
        "parameters",
        "projections.parameters.values:parameters",
        "--as-of 2010-01-01",
        title="The tariffs’ constants",
        topic=RULES,
    ),
]
