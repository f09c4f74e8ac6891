"""Interest rates."""

from commands.catalog import Command, Report
from commands.catalog.topics import RULES

ENTRIES = [
    Command("interest import", "commands.cli.interest:import_"),
    Command("interest rates", "commands.cli.interest:rates"),
    Command("interest calc", "commands.cli.interest:calc"),
    Report(
        "interest rates",
        "projections.interest.rates:interest_rates",
        "--from 2025Q1 --monthly",
        title="Interest rates",
        topic=RULES,
    ),
    Report(
        "interest calc",
        "projections.interest.worksheet:interest_worksheet",
        "100000 --from 2024-12-31 --to 2025-12-31",
        arguments=("amount",),
        title="Work out interest on a sum",
        topic=RULES,
    ),
]
