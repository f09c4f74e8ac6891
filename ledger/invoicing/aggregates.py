"""The issuer's and the parties' details, and what each party was sent."""

from collections import defaultdict
from collections.abc import Iterable

from ledger.core.days import month_end
from ledger.core.names import LEGAL_NAME, OtherName, folded
from ledger.events.base import Event
from ledger.invoicing.events import parties
from ledger.invoicing.events.mail import MAILED, REISSUED, InvoiceReissued, InvoiceSent
from ledger.invoicing.events.parties import ISSUER, REGISTER, IssuerSet, PartyRegistered
from ledger.store.aggregate import Aggregate
from ledger.store.entry import Entry, of_type
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.close import Details


class IssuerAggregate(Aggregate, kind=ISSUER):
    details: Details | None = None

    def apply(self, entry: Entry) -> None:
        if isinstance(event := entry.event, IssuerSet):
            self.details = Details(event.name, event.address, event.email, event.remittance)


class RegisterAggregate(Aggregate, kind=REGISTER):
    def __init__(self, stream: str) -> None:
        super().__init__(stream)
        self.details = Details(name=self.name)
        self.aliases: list[str] = []

    def apply(self, entry: Entry) -> None:
        if isinstance(event := entry.event, PartyRegistered):
            was, clear = self.details, event.clear or ()
            self.details = Details(
                self.name if "legal_name" in clear else event.legal_name or was.name,
                None if "address" in clear else event.address or was.address,
                None if "email" in clear else event.email or was.email,
            )
            self.aliases += event.aliases or ()


def issuer_in(log: LogView) -> Details | None:
    return log.get(IssuerAggregate, parties.ALL).details


@once_a_view
def register_in(log: LogView) -> dict[str, RegisterAggregate]:
    return log.get_all(RegisterAggregate)


def details_of(log: LogView, party: str) -> Details:
    registered = register_in(log).get(party)
    return registered.details if registered else Details(name=party)


def other_names(log: LogView, coming: Iterable[Event] = ()) -> list[OtherName]:
    """Every legal name and alias, as the register will stand after the `coming` events."""
    events = [
        event for one in register_in(log).values() for _, event in one.events(PartyRegistered)
    ]
    events += (event for event in coming if type(event) is PartyRegistered)
    legal: dict[str, OtherName] = {}
    others: list[OtherName] = []
    for event in events:
        party = folded(event.party)
        if party in legal and (event.legal_name or "legal_name" in (event.clear or ())):
            others.append(legal.pop(party)._replace(role="a former legal name"))
        if event.legal_name:
            legal[party] = OtherName(event.legal_name, event.party, LEGAL_NAME)
        others += (OtherName(alias, event.party, "an alias") for alias in event.aliases or ())
    return [*legal.values(), *others]


def reissues_of(log: LogView, month: str) -> dict[str, InvoiceReissued]:
    """The latest of each invoice, by its number."""
    reissues = of_type(log.streams([REISSUED.of(month)]), InvoiceReissued)
    return {event.invoice: event for _, event in reissues}


def sent_to(log: LogView, party: str) -> list[InvoiceSent]:
    return [event for _, event in of_type(log.streams([MAILED.of(party)]), InvoiceSent)]


def sent_for(
    log: LogView, month: str, party: str | None = None, first: int = 0
) -> dict[str, list[InvoiceSent]]:
    """By invoice, oldest first, from the position `first` on."""
    parties, day = log.stream_names(MAILED) if party is None else [party], month_end(month)
    sent = defaultdict(list)
    for entry, event in of_type(log.streams([*map(MAILED.of, parties)], day, day), InvoiceSent):
        if entry.position >= first:
            sent[event.invoice].append(event)
    return sent
