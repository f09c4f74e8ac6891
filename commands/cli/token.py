"""`gridledger token`."""

from collections.abc import Callable

import click

from commands.access import tokens
from commands.cli.common import Value, example, format_option, open_ledger, say, show


def role_options(command: Callable[..., None]) -> Callable[..., None]:
    days = click.option(
        "--days", type=click.IntRange(1, 36500), help="Expire it after this many days."
    )
    party = click.option("--party", type=Value("name"), help="Whose accounts the role party reads.")
    role = click.option(
        "--role",
        type=click.Choice(tokens.ROLES),
        required=True,
        help="desk reads all and posts, auditor reads all, party reads its own accounts.",
    )
    return role(party(days(command)))


def role_text(holder: tokens.Holder) -> str:
    return f"{holder.role} {holder.party}" if holder.party else holder.role


@click.command(
    epilog=example(
        "token create desk-1 --role desk",
        "token create ps1-finance --role party --party PS1 --days 365",
    )
)
@click.argument("holder", type=Value("name"))
@role_options
def create(holder: str, role: str, party: str | None, days: int | None) -> None:
    """Make a token for the portal and the API, and print it once.

    HOLDER is the person or program that gets it. Events posted with it carry that name.
    """
    if (role == tokens.PARTY) != (party is not None):
        raise click.UsageError("--role party and --party NAME go together.")
    made, secret = tokens.create(open_ledger(), holder, role, party, days)
    whose = role_text(made)
    notice = f"Token {made.token} for {made.name} ({whose}). Copy it now: it is not shown again."
    click.echo(notice, err=True)
    say([secret])


@click.command("list", epilog=example("token list"))
@format_option
def list_(format_: str) -> None:
    """Every token's holder, role and status. The tokens themselves are not stored."""
    show(tokens.listed(open_ledger().database), format_)


@click.command(epilog=example("token revoke 2", "token revoke ps1-finance"))
@click.argument("token", type=Value("name"))
def revoke(token: str) -> None:
    """End a token and its browser sessions at once, on every server.

    TOKEN is its number in `token list`, or its holder's name.
    """
    was = tokens.revoke(open_ledger(), token)
    done = "was revoked already" if was.status == "revoked" else "is revoked"
    say([f"Token {was.id} for {was.holder} {done}."])
