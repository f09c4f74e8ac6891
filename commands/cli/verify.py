"""`gridledger verify`."""

import click

from commands.cli.common import example, format_option, open_ledger, say, show
from ledger.core.errors import LedgerError
from projections.audit import verification
from projections.report.table import Table


def _anchors(_: click.Context, __: click.Parameter, given: list[str]) -> list[verification.Anchor]:
    try:
        return [anchor for written in given for anchor in verification.read_anchors(written)]
    except LedgerError as error:
        raise click.BadParameter(str(error)) from None


@click.command(epilog=example("verify", "verify --anchor 113:HASH"))
@click.option(
    "--anchor",
    "anchors",
    metavar="POSITION:HASH",
    multiple=True,
    callback=_anchors,
    help="A position and its hash, from an earlier run or a statement. May be repeated.",
)
@format_option
def verify(anchors: list[verification.Anchor], format_: str) -> None:
    """Check that no event was changed, that the caches are true, and that the books balance.

    Only an anchor kept outside the ledger can show that the log was cut short or rewritten whole.
    """
    checks = verification.verify(open_ledger(), anchors)
    passed = verification.passed(checks)
    if format_ == "table" and passed:
        *rows, head = checks
        show(Table(verification.Check, rows, checks.title))
        keep = "Every check passed. Keep this anchor outside the ledger, for `verify --anchor`:"
        say(["", keep, f"{head.position}:{head.detail}"])
    else:
        show(checks, format_)
    if not passed:
        first = next(check for check in checks if check.result == verification.FAILED)
        raise LedgerError(f"The ledger failed verification. {first.detail}")
