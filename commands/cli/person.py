"""`gridledger person`."""

import click

from commands.access import people, settings
from commands.cli.common import Value, example, format_option, open_ledger, say, show
from commands.cli.token import role_options, role_text


@click.command(
    epilog=example(
        """person grant "Desk 1" --email desk1@prairie.example --role desk""",
        "person grant ps1-finance --subject 00u8f3 --role party --party PS1 --days 365",
    )
)
@click.argument("name", type=Value("name"))
@click.option("--email", help="Their address at the provider, which must have verified it.")
@click.option("--subject", help="Or the provider's id for them, which a refused sign-in shows.")
@click.option(
    "--issuer",
    metavar="URL",
    envvar=settings.ISSUER,
    show_envvar=True,
    required=True,
    help="The provider's address.",
)
@role_options
def grant(
    name: str,
    email: str | None,
    subject: str | None,
    issuer: str,
    role: str,
    party: str | None,
    days: int | None,
) -> None:
    """Let a person into the portal by the company's sign-in.

    NAME is theirs for good. Events that they post or approve carry it.
    """
    issuer = settings.read_url(issuer.strip(), "--issuer")
    email, subject = (text and text.strip() for text in (email, subject))
    made = people.grant(
        open_ledger(), name, role, party, days, issuer=issuer, subject=subject, email=email
    )
    say([f"Grant {made.token}: {made.name} ({role_text(made)}) may sign in through {issuer}."])


@click.command("list", epilog=example("person list"))
@format_option
def list_(format_: str) -> None:
    """Every grant's person, role and status."""
    show(people.listed(open_ledger().database), format_)


@click.command(epilog=example('person revoke "Desk 1"', "person revoke 3"))
@click.argument("person", type=Value("name"))
def revoke(person: str) -> None:
    """End a person's grant, tokens and browser sessions at once, on every server.

    PERSON is a name, an email address or a number in `person list`.
    """
    was, held = people.revoke(open_ledger(), person)
    done = "was revoked already" if was.status == "revoked" else "is revoked"
    say([f"Grant {was.id} for {was.name} {done}."])
    say(f"Token {token.id} for {token.holder} is revoked." for token in held)
