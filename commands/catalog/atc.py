"""Available transfer capability, by PacifiCorp's Attachment C."""

from commands.catalog import Command, Report
from commands.catalog.topics import ATC

_MOMENT = "--path WEST-EAST --at 2009-07-01T14:00 --now 2009-07-01T09:00"

ENTRIES = [
    Report(
        "atc",
        "projections.atc.reports:atc",
        _MOMENT,
        title="Capability available on a path",
        topic=ATC,
        is_live=True,
    ),
    Report(
        "atc check",
        "projections.atc.reports:atc_check",
        "--path WEST-EAST --mw 100 --from 2009-08-01 --to 2010-07-31 --now 2009-07-01",
        title="Whether a request fits",
        topic=ATC,
        is_live=True,
    ),
    Command("atc check", "commands.cli.atc:check"),
    Report(
        "atc curtailments",
        "projections.atc.curtailments:curtailments",
        "--path WEST-EAST --now 2009-07-01T09:00",
        title="Service to curtail",
        topic=ATC,
        is_live=True,
    ),
    Report("explain atc", "projections.atc.explanation:explain_atc", _MOMENT, is_live=True),
]
