"""Interest rates."""

from typing import Annotated

from commands.catalog import Command, Report
from commands.catalog.action import COMMAND_LINE, Action, TableReading, Text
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

    path: Annotated[File, Kind("file"), "The file of FERC's rates, or of monthly prime rates."]


class UpdateRates(Action, name="interest update", handler="commands.actions.rates:update_rates"):
    """Download the prime rate, and post the interest rate of each quarter that has none.

    It shows each quarter's arithmetic, which is FERC's. A rate that is in force stays as it is.
    """

    title = "Add the quarters that the prime rate gives"
    examples = "interest update --dry-run", "interest update"
    front_ends = (COMMAND_LINE,)
    local, internal = ("url",), ("series",)
    has_lines, creates_ledger = True, True
    line_type = "commands.actions.rates:NewRate"

    url: Annotated[Text, "Another address for the monthly series MPRIME. Default: FRED's."] = None
    # The portal downloads it once, so that its preview and its posting have the same.
    series: Annotated[File | None, Kind("file")] = None


ENTRIES = [
    ImportRates,
    UpdateRates,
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
