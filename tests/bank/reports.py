"""Writing invented bank reports, and reading what the ledger made of them."""

from decimal import Decimal

import pytest

from commands.catalog.values import File
from gridledger import Refused
from tests.support.events import ROOT

BANK_CASES = ROOT / "tests" / "cases" / "bank"
END = "2025-12-31"


def table(*rows, heading="Date,Description,Amount"):
    return "\n".join([heading, *rows, ""])


def with_balances(*rows):
    return table(*rows, heading="Date,Description,Amount,Balance")


def bai2(
    day, *lines, status=1, interim=False, opening=None, closing=None, accounts=("4400112233",)
):
    """One day's report. A line is its code, its dollars, its reference and its text."""
    stated = {"010": opening, "015": closing}
    balances = {code: round(amount * 100) for code, amount in stated.items() if amount is not None}
    total = sum(balances.values()) + sum(round(line[1] * 100) for line in lines)
    date = str(day)[2:].replace("-", "")
    records = [f"01,BANK,US,{date},0600,1,,,2/", f"02,US,BANK,{status},{date},,USD,{2 + interim}/"]
    for account in accounts:
        summary = "".join(f",{code},{cents},," for code, cents in balances.items())
        records.append(f"03,{account},USD{summary}/")
        records += (f"16,{c},{round(a * 100)},Z,{r},,{text}/" for c, a, r, text in lines)
        records.append(f"49,{total},{len(lines) + 2}/")
    total *= len(accounts)
    return "\n".join([*records, f"98,{total},1,0/", f"99,{total},1,0/", ""])


def camt(first, last, *lines, opening=None, closing=None, account="4400112233"):
    """A line is its day, its signed dollars, its reference, its text and perhaps more XML."""

    def amount(dollars):
        way = "CRDT" if dollars >= 0 else "DBIT"
        return f'<Amt Ccy="USD">{abs(dollars):.2f}</Amt><CdtDbtInd>{way}</CdtDbtInd>'

    balances = [
        f"<Bal><Tp><CdOrPrtry><Cd>{code}</Cd></CdOrPrtry></Tp>{amount(dollars)}"
        f"<Dt><Dt>{day}</Dt></Dt></Bal>"
        for code, dollars, day in (("OPBD", opening, first), ("CLBD", closing, last))
        if dollars is not None
    ]
    entries = [
        f"<Ntry>{amount(dollars)}{''.join(more)}<Sts><Cd>BOOK</Cd></Sts>"
        f"<BookgDt><Dt>{day}</Dt></BookgDt><AcctSvcrRef>{reference}</AcctSvcrRef>"
        f"<AddtlNtryInf>{text}</AddtlNtryInf></Ntry>"
        for day, dollars, reference, text, *more in lines
    ]
    return "\n".join(
        [
            '<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.053.001.08"><BkToCstmrStmt>',
            f"<Stmt><Acct><Id><Othr><Id>{account}</Id></Othr></Id></Acct>",
            *balances,
            *entries,
            "</Stmt></BkToCstmrStmt></Document>",
        ]
    )


def imported(ledger, text, **options):
    return ledger.import_bank(File("report", text.encode()), **options)


def doubts(action, *arguments, **options):
    """The kinds of doubt that stop it."""
    with pytest.raises(Refused) as refusal:
        action(*arguments, **options)
    return [fault.kind for fault in refusal.value.faults]


def lines(ledger, **options):
    return [(row.amount, row.kind, row.party) for row in ledger.report("bank lines", **options)]


def received(ledger, as_of=END):
    return {
        row.party: row.received for row in ledger.report("accounts", as_of=as_of) if row.received
    }


def sent(ledger, date="2025-02-24", **options):
    return {row.party: row.amount for row in ledger.payout(date=date, **options).lines}


def reconciled(ledger, as_of=END, **options):
    (row,) = ledger.report("bank reconcile", as_of=as_of, **options)
    return row


def books(ledger, as_of=END):
    """The provider's accounts that have a balance, debits positive, without the parties'."""
    rows = (row for row in ledger.report("trial-balance", as_of=as_of) if row.upgrade is None)
    return {
        row.account: row.debit - row.credit
        for row in rows
        if row.party is None and row.debit != row.credit
    }


def check_sound(ledger, as_of=END):
    assert [row for row in ledger.verify() if row.result != "ok"] == []
    assert (
        books(ledger, as_of).get("Assets:Bank", Decimal(0))
        == reconciled(ledger, as_of).ledger_balance
    )


def by_hand(party, amount, date="2025-02-14", **more):
    return {"type": "PaymentReceived", "date": date, "party": party, "amount": str(amount), **more}
