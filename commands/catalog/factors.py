"""Response factors from a network model."""

from commands.catalog import Command, Report
from commands.catalog.topics import FACTORS

ENTRIES = [
    Command("factors compute", "commands.cli.factors:compute"),
    Command("factors import", "commands.cli.factors:import_"),
    Report(
        "factors",
        "projections.factors.reports:factors",
        "--month 2009-06",
        title="Factors between points",
        topic=FACTORS,
    ),
    Report(
        "factors points",
        "projections.factors.reports:point_factors",
        "--month 2009-06",
        title="Each point’s own factor",
        topic=FACTORS,
    ),
    Report(
        "explain factor",
        "projections.factors.explanation:explain_factor",
        "--upgrade U1 --por WEST --pod EAST --month 2009-06",
    ),
]
