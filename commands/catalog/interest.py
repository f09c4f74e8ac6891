"""Interest rates."""

from typing import Annotated

from commands.catalog import Command, Report
from commands.catalog.action import Action, TableReading
from commands.catalog.topics import RULES
from commands.catalog.values import File
from ledger.events.fields import Kind


class ImportRates(
    Action, TableReading, name="interest import", handler="commands.actions.rates:import_rates"
):
    """Post the interest rates in a file that are new or have changed.

    The file is FRED's monthly prime rate download (MPRIME), or a table of FERC's rates with the
    headings quarter and rate_percent.
    """

    heading, title = "Import interest rates", "Import the rates in {path}"
    examples = ("interest import MPRIME.csv",)
    arguments = ("path",)
    creates_ledger = True

    path: Annotated[File, Kind("file")]


ENTRIES = [
    ImportRates,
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
