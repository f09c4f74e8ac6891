"""Who issues the invoices, and who gets them."""

import re
from collections.abc import Hashable, Iterable, Iterator
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator

from ledger.core.errors import quoted
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Conflict, Event

ISSUER = StreamKind("issuer", Stale.NOTHING)
REGISTER = StreamKind("register", Stale.NOTHING)
# The issuer's only stream.
ALL = "all"

_MAILBOX = re.compile(
    r"[\w!#$%&'*+/=^`{|}~-]+(\.[\w!#$%&'*+/=^`{|}~-]+)*@[a-z0-9-]+(\.[a-z0-9-]+)*", re.A | re.I
)
_CLEARABLE = "legal_name", "address", "email"
_ACCOUNT_NUMBER = re.compile(r"\d{8,}")


def _read_emails(value: object) -> str:
    """One address, or several with commas or semicolons between."""
    text = f.read_text(value)
    addresses = [part.strip() for part in re.split("[,;]", text) if part.strip()]
    if not addresses or not all(map(_MAILBOX.fullmatch, addresses)):
        remedy = "Give the address alone, such as payables@alder.example."
        raise f.Invalid(f"{quoted(text)} is not an email address.", remedy)
    return ", ".join(addresses)


def _read_aliases(value: object) -> tuple[str, ...]:
    """A list, or one cell with semicolons between."""
    given = value if isinstance(value, list | tuple) else re.split("[;\n]", f.read_text(value))
    aliases = tuple(dict.fromkeys(f.read_name(one) for one in given if str(one).strip()))
    if any(map(_ACCOUNT_NUMBER.search, aliases)):
        problem = "An alias has what may be a bank account number, and the log is never erased."
        raise f.Invalid(problem, "Give the name without the number.")
    return aliases


def _read_cleared(value: object) -> tuple[str, ...]:
    given = value if isinstance(value, list | tuple) else re.split("[,;]", f.read_text(value))
    names = {"_".join(str(one).lower().replace("-", " ").split()) for one in given} - {""}
    for name in names - {*_CLEARABLE}:
        raise f.Invalid(f"{quoted(name)} cannot be cleared.", f"Give {', '.join(_CLEARABLE)}.")
    return tuple(sorted(names))


Cleared = Annotated[tuple[str, ...], BeforeValidator(_read_cleared), f.Kind("text")]
Emails = Annotated[str, BeforeValidator(_read_emails), f.Kind("text")]
Aliases = Annotated[tuple[str, ...], BeforeValidator(_read_aliases), f.Kind("text")]


class IssuerSet(Event, name="IssuerSet"):
    """Invoices and statements come from this issuer from now on.

    Fields:
        name: The issuer has this name.
        address: The issuer has this postal address.
        email: The issuer has this email address.
        remittance: This tells a payer how to pay.
    """

    setting_for = ()
    example: ClassVar[dict[str, Any]] = {
        "name": "Prairie Transmission",
        "address": "1 Grid Way, Topeka, KS 66603",
        "email": "settlements@prairie.example",
        "remittance": "Wire to First Example Bank, account 0000-1111",
    }

    name: f.Name
    address: f.Text | None = None
    email: Emails | None = None
    remittance: f.Text | None = None

    def stream(self) -> str:
        return ISSUER.of(ALL)


class PartyRegistered(Event, name="PartyRegistered"):
    """A party has these details on its invoices.

    Details that are left out stay as they were. The log is never erased, so it has no field for a
    bank account.

    Fields:
        legal_name: Invoices call the party by this name.
        address: The party has this postal address.
        email: Invoices are mailed to this address. Put `;` between several.
        aliases: The bank uses these names for the party. Put `;` between several. They add to the
            earlier ones, and one with eight or more digits in a row is refused.
        clear: The party no longer has these details: `legal_name`, `address` or `email`. At the
            command line, an empty value clears a detail too.
    """

    setting_for = ("party",)
    keeps_the_rest = True
    example: ClassVar[dict[str, Any]] = {
        "party": "A",
        "legal_name": "Alder Electric Cooperative",
        "address": "20 Main St, Alder, KS 67000",
        "email": "payables@alder.example",
    }

    party: f.Party
    legal_name: f.Name | None = None
    address: f.Text | None = None
    email: Emails | None = None
    aliases: Aliases | None = None
    clear: Cleared | None = None

    def conflicts(self) -> Iterator[Conflict]:
        for name in self.clear or ():
            if getattr(self, name):
                yield Conflict("clear", f"The {name} is both given and cleared.", "Choose one.")

    def sets(self) -> dict[tuple[Hashable, ...], Hashable]:
        details = super().sets()
        details.pop((self.party, "aliases"), None)
        details.pop((self.party, "clear"), None)
        details |= {(self.party, name): None for name in self.clear or ()}
        return details | {(self.party, "aliases", alias): True for alias in self.aliases or ()}

    def stream(self) -> str:
        return REGISTER.of(self.party)

    def mentions(self) -> Iterable[tuple[str, str]]:
        return (("party", self.party),)
