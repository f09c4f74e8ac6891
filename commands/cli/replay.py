"""`gridledger replay`."""

from typing import Any

import click

from commands.actions import replay as auditing
from commands.catalog import report_named
from commands.cli.common import example, open_ledger, show
from commands.cli.reporting import report_command


@click.option("--steps", is_flag=True, help="Show what each event changed, for a party or upgrade.")
@click.option("--everything", is_flag=True, help="Also drop the subledger's snapshot.")
def _run(
    steps: bool,
    everything: bool,
    format_: str,
    after: int | None,
    limit: int | None,
    **options: Any,
) -> None:
    if steps:
        if options["party"] is None and options["upgrade"] is None:
            raise click.UsageError("--steps needs --party or --upgrade.")
        show(open_ledger().report("steps", after=after, limit=limit, **options), format_)
    elif after is not None or limit is not None:
        raise click.UsageError("--after and --limit go with --steps.")
    else:
        show(auditing.replay(open_ledger(), everything=everything, **options), format_)


replay = report_command(report_named("steps"), _run)
replay.name = "replay"
replay.help = "Work the balances out from the first event, with no cache, and show them."
replay.epilog = example("replay --as-of 2009-12-31", "replay --steps --party PS1")
