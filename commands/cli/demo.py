"""`gridledger demo`."""

import itertools
import os
import shlex
from contextlib import suppress
from pathlib import Path

import click

from commands.cli import sample
from commands.cli.common import example, say, show
from commands.output.tables.statement_text import statement_text
from commands.python_api import Ledger

_NEXT = [
    "net-rr --as-of 2009-06-30 --flows",
    "credits --month 2009-06",
    "statement A --from 2009-01-01 --to 2009-03-31",
]
_PORTAL = ["token create me --role desk", "serve"]
_PORTAL_URL = "http://127.0.0.1:8000/?as_of=2009-12-31"


@click.command(epilog=example("demo", "demo --serve", "--db sample.db demo"))
@click.option(
    "--serve",
    is_flag=True,
    help="Build an invented market instead, run the portal on it, and print a link that signs in.",
)
@click.option(
    "--port", type=click.IntRange(0, 65535), help="The port for --serve. Default: any free one."
)
@click.pass_context
def demo(context: click.Context, serve: bool, port: int | None) -> None:
    """Build a sample ledger, and show net RR, balances and a statement.

    It goes to the --db that you give if nothing is there yet, or else to a new file in this
    folder. It never touches a ledger that exists, and ignores $GRIDLEDGER_DB.
    """
    if port is not None and not serve:
        raise click.UsageError("--port goes with --serve.")
    ledger = context.with_resource(_unused_ledger(context.find_root().params["db"]))
    if serve:
        _serve_market(ledger, port or 0)
        return
    sample.build(ledger)
    label = ledger.database.address.label
    say([f"Built {label}: Example 3 of SPP's draft, with invented dates and payments.", ""])
    show(ledger.net_rr("2009-06-30"))
    say([""])
    show(ledger.balances("2009-12-31"))
    say(["", *statement_text(ledger.statement("PS1", from_="2009-10-01", to="2009-12-31"))])
    start = _command_for(ledger)
    say(["", "Try next:", *(f"{start} {line}" for line in _NEXT)])
    say(["", f"For the portal, run these, and sign in with the token at {_PORTAL_URL}"])
    say(f"{start} {line}" for line in _PORTAL)


def _serve_market(ledger: Ledger, port: int) -> None:
    from commands.access import tokens
    from commands.cli import sample_market
    from commands.cli.serve import run, url_of
    from commands.web.access import link
    from commands.web.app import create_app
    from commands.web.server import listening

    # The port comes first, so that one in use leaves no ledger behind.
    with listening("127.0.0.1", port) as listener:
        label = ledger.database.address.label
        say([f"Building {label}: an invented market, with three years of invoices and cash."])
        if quarters := sample_market.build(ledger):
            span = " to ".join(sorted({quarters[0], quarters[-1]}))
            say([f"The interest rate for {span} is invented too."])
        say([f"{sample_market.waiting_month()} is waiting to be closed."])
        say(["", "To come back to it another day:"])
        say(f"{_command_for(ledger)} {line}" for line in _PORTAL)
        app = create_app(ledger)
        holder, _ = tokens.create(ledger, "demo", tokens.DESK, days=1)
        with suppress(KeyboardInterrupt):
            say(["", f"Open this link. It signs you in once, within {link.MINUTES} minutes."])
            say([f"  {url_of(listener)}{app.state.link.issue(holder)}", "", "Ctrl-C stops it."])
            run(app, listener)


def _command_for(ledger: Ledger) -> str:
    program = os.environ.get("GRIDLEDGER_COMMAND", "gridledger")
    return f"  {program} --db {shlex.quote(ledger.database.address.label)}"


def _unused_ledger(db: str | None) -> Ledger:
    if db is not None:
        with Ledger(db, posted_by="demo") as given:
            path = given.database.address.path
            if not (os.path.lexists(path) if path else given.database.holds_ledger()):
                return given
            click.echo(f"{given.database.address.label} exists, so it is left alone.", err=True)
    names = (f"gridledger-demo{f'-{n}' if n > 1 else ''}.db" for n in itertools.count(1))
    return Ledger(Path(next(n for n in names if not os.path.lexists(n))), posted_by="demo")
