"""Issuing an invoice again, when its name or address was wrong."""

from commands.actions.door import Door, Plan
from commands.actions.receipt import Receipt
from commands.catalog.invoicing import Reissue
from ledger.core.errors import Source
from ledger.core.wording import Message, Option, Run
from ledger.events.draft import Draft
from ledger.invoicing.aggregates import details_of, issuer_in
from ledger.invoicing.events.mail import InvoiceReissued
from ledger.store.view import LogView
from ledger.subledger.events.close import Details
from projections.invoicing.invoice import whole_invoices
from projections.report.spellings import speller


def reissue(command: Reissue, door: Door) -> Receipt:
    def plan(log: LogView) -> Plan:
        (whole,) = whole_invoices(log, command.month, command.party)
        number, party, draft = whole.invoice.number, speller(log)(whole.invoice.party), Draft()
        details, issuer = details_of(log, party), issuer_in(log)
        if (details, issuer) == (whole.invoice.details, whole.issue.issuer):
            mend = "To change them, post a PartyRegistered or an IssuerSet first."
            draft.notes.append(f"{number} has today's names and addresses already. {mend}")
            if whole.reissued:
                return Plan(draft)
        issuer = issuer or Details("")
        event = InvoiceReissued(
            id=f"REISSUE-{log.position + 1}",
            date=door.day,
            month=command.month,
            invoice=number,
            party=party,
            legal_name=details.name,
            address=details.address,
            email=details.email,
            issuer_name=issuer.name or None,
            issuer_address=issuer.address,
            issuer_email=issuer.email,
            remittance=issuer.remittance,
        )
        draft.events.append((Source(f"reissue of {number}"), event))
        to = ", ".join(filter(None, (details.name, details.address)))
        send = Run("send", Option("month", command.month), Option("party", party), Option("again"))
        draft.notes.append(Message("{} is then addressed to {}. {} mails it.", number, to, send))
        return Plan(draft)

    return door.post(command, plan)
