"""An invoice or credit note as a document: one page to pay from, and then every line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal

from commands.output.documents import Rendered, format_of, render
from commands.output.documents.model import (
    Block,
    Cell,
    Document,
    Figure,
    Figures,
    Formula,
    Grid,
    Heading,
    Panel,
    Panels,
    Ref,
    Section,
    sum_of,
)
from ledger.core.days import date_of
from ledger.core.errors import counted
from ledger.core.money import dollars
from ledger.subledger.events.close import Details, Invoice, SumDue
from projections.invoicing.invoice import InvoiceRow, WholeInvoice, amount_due, kind_of_invoice
from projections.report.options import month_range

_ITEM, _AMOUNT = Heading("item", "Item", wrap=True), Heading("amount", "Amount", figures=True)
_LINE_HEADINGS = [
    Heading("for_month", "Month"),
    Heading("part", "Part"),
    Heading("item", "Item"),
    Heading("description", "Description", wrap=True),
    _AMOUNT,
]
# What page one has room for. The pages after it have the rest.
_MOST_MONTHS, _MOST_CAUSES, _LONGEST_CAUSE = 4, 3, 300
# A PDF with more lines sums them by month, part and item.
_MOST_PDF_LINES = 5000


def render_invoice(whole: WholeInvoice, extension: str) -> Rendered:
    summed = format_of(extension) == "pdf" and len(whole.rows) > _MOST_PDF_LINES
    return render(invoice_document(whole, summed), extension)


def invoice_document(whole: WholeInvoice, summed: bool = False) -> Document:
    """It is made only of what the log froze, so it is the same whenever it is printed."""
    issue, invoice = whole.issue, whole.invoice
    rows = _summed(whole.rows) if summed else whole.rows
    issuer = f"{issue.issuer.name} · " if issue.issuer else ""
    return Document(
        title=kind_of_invoice(invoice).capitalize() + (" (reissued)" if whole.reissued else ""),
        subject=invoice.number,
        subtitle=f"Transmission charges and revenue credits for {issue.month} · US dollars",
        sections=[
            Section("", list(_page_one(whole, rows)), "Summary", one_page=True),
            Section("Every line", list(_details(invoice, rows, summed)), "Lines"),
        ],
        foot=[f"{issuer}{invoice.number}", f"Log position {whole.position}, hash {whole.hash}"],
    )


def how_to_pay(whole: WholeInvoice, issuer: Details | None) -> list[str]:
    issue, invoice, due = whole.issue, whole.invoice, amount_due(whole.invoice)
    if due < 0:
        return [
            "Do not pay. It is paid out to you as it is funded, or set against your next invoice."
        ]
    if not due:
        return ["Nothing is due."]
    remittance = _lines_of(issuer.remittance if issuer else None)
    if _has_an_earlier_day(whole):
        sums = (_when_due(one, whole) for one in invoice.sums_due)
        return [f"Pay {due:,} in all, and quote {invoice.number}.", *sums, *remittance]
    lines = []
    if later := invoice.received_later:
        due -= later
        lines.append(
            f"We have received {later:,} since {date_of(issue.day())}, which is not counted above."
        )
    if due <= 0:
        return [*lines, "Nothing is left to pay."]
    lines.append(f"Pay {due:,} by {issue.due}, and quote {invoice.number}.")
    lines += (_when_due(one, whole) for one in invoice.sums_due if one.due != issue.due)
    # An earlier release recorded no other day.
    if due > invoice.amount and not (invoice.sums_due or invoice.by_issue):
        lines.append("What is brought forward keeps its own due date.")
    return [*lines, *remittance]


def _has_an_earlier_day(whole: WholeInvoice) -> bool:
    """Paying all on the invoice's due date would then make a part of it overdue."""
    dated = date_of(whole.issue.day())
    return any(dated <= one.due < whole.issue.due for one in whole.invoice.sums_due)


def _when_due(part: SumDue, whole: WholeInvoice) -> str:
    if part.due < date_of(whole.issue.day()):
        return (
            f"Of that, {part.amount:,} is overdue, the oldest of it since {part.due}. Pay it now."
        )
    return f"Of that, {part.amount:,} is due by {part.due}."


def _page_one(whole: WholeInvoice, rows: Sequence[InvoiceRow]) -> Iterator[Block]:
    issue, invoice, due = whole.issue, whole.invoice, amount_due(whole.invoice)
    kind = kind_of_invoice(invoice)
    dates = [
        f"Number: {invoice.number}",
        f"Date: {date_of(issue.day())}",
        f"Issued: {issue.issued}",
    ]
    if whole.reissued:
        dates.append(f"Reissued: {whole.reissued}")
    dates += [f"Due: {issue.due}"] * (max(due, invoice.amount) > 0) + [f"Account: {invoice.party}"]
    issuer = [Panel("issuer", "From", _address(issue.issuer))] if issue.issuer else []
    to = Panel("party", "To", _address(invoice.details))
    yield Panels([*issuer, to, Panel("dates", kind.capitalize(), dates)])
    by_part = _by_part(whole, rows)
    total = Formula(invoice.amount, "{}", [Ref("parts", "amount", len(by_part.rows))])
    account = _account(whole, total)
    balance = Formula(abs(due), "ABS({})", [Ref("account", "amount", len(account.rows))])
    figures = [Figure("amount", f"This {kind}", total)]
    figures.append(
        Figure("due_to_you", "Due to you", balance)
        if due < 0
        else Figure("amount_due", "Amount due", balance)
    )
    if _has_an_earlier_day(whole):
        figures.append(Figure("due", "First part due", invoice.sums_due[0].due))
    elif due > 0:
        figures.append(Figure("due", "Due by", issue.due))
    yield Figures(figures)
    yield by_part
    for cause in invoice.causes[:_MOST_CAUSES]:
        text = (
            cause.text if len(cause.text) <= _LONGEST_CAUSE else f"{cause.text[:_LONGEST_CAUSE]}…"
        )
        yield f"{month_range(list(cause.months))}: {text}"
    if invoice.causes[_MOST_CAUSES:]:
        yield "The last page lists every cause."
    yield from invoice.notices[:_MOST_CAUSES]
    if invoice.notices[_MOST_CAUSES:]:
        yield "The last page has more notices."
    yield account
    payment = how_to_pay(whole, issue.issuer)
    yield Panels([Panel("how_to_pay", "How to pay" if due > 0 else "Payment", payment)])


def _address(details: Details) -> list[str]:
    return [details.name, *_lines_of(details.address), *_lines_of(details.email)]


def _lines_of(text: str | None) -> list[str]:
    return [line.strip() for line in (text or "").splitlines() if line.strip()]


def _by_part(whole: WholeInvoice, rows: Sequence[InvoiceRow]) -> Grid:
    """Each figure is the sum of a run of the lines, which are in this same order."""
    month = whole.issue.month
    corrected = sorted({row.for_month for row in rows} - {month})
    older = corrected[: 1 - _MOST_MONTHS] if corrected[_MOST_MONTHS:] else []
    labels = {label: f"Correction of {label}" for label in corrected}
    labels |= dict.fromkeys(older, f"Corrections of {month_range(older or [month])}")
    runs: dict[str, list[int]] = defaultdict(list)
    for at, row in enumerate(rows):
        runs[labels.get(row.for_month) or _capital(row.part)].append(at)
    cells: list[list[Cell]] = [
        [label, Formula(amount, "ROUND(SUM({}),2)", [Ref("lines", "amount", run[0], run[-1])])]
        for label, run in runs.items()
        for amount in [sum((rows[at].amount for at in run), dollars(0))]
    ]
    kind = kind_of_invoice(whole.invoice)
    total = [f"Total of this {kind}", sum_of(whole.invoice.amount, "parts", "amount", len(cells))]
    return Grid(f"This {kind}", [_ITEM, _AMOUNT], cells, total, name="parts")


def _account(whole: WholeInvoice, this: Cell) -> Grid:
    invoice, due = whole.invoice, amount_due(whole.invoice)
    rows: list[list[Cell]] = [
        ["Brought forward", invoice.brought_forward],
        [_received(invoice.received, "since"), 0 - invoice.received],
    ]
    if invoice.paid_out:
        rows.append([_paid(invoice.paid_out, "since"), invoice.paid_out])
    day = date_of(whole.issue.day())
    if later := invoice.by_issue:
        after, day = f"after {day}", whole.issue.issued
        if later.received:
            rows.append([_received(later.received, after), -later.received])
        if later.paid_out:
            rows.append([_paid(later.paid_out, after), later.paid_out])
    if invoice.deferred:
        rows.append(["Not yet due, under your payment plan", -invoice.deferred])
    if invoice.to_cancel:
        rows.append(["Cancelled, with its credit on a later invoice", -invoice.to_cancel])
    if invoice.disputed:
        rows.append(["In dispute, and not asked for now", -invoice.disputed])
    rows.append([f"This {kind_of_invoice(invoice)}", this])
    total = [
        "Balance, in your favour" if due < 0 else "Amount due",
        sum_of(due, "account", "amount", len(rows)),
    ]
    return Grid(f"Your account on {day}", [_ITEM, _AMOUNT], rows, total, name="account")


def _received(amount: Decimal, when: str) -> str:
    return f"Received from you {when}" + (", less what the bank returned" if amount < 0 else "")


def _paid(amount: Decimal, when: str) -> str:
    return f"Paid to you {when}" + (", less what the bank returned" if amount < 0 else "")


def _details(invoice: Invoice, rows: Sequence[InvoiceRow], summed: bool) -> Iterator[Block]:
    cells: list[list[Cell]] = [
        [row.for_month, _capital(row.part), row.item, row.description, row.amount] for row in rows
    ]
    total = ["Total", None, None, None, sum_of(invoice.amount, "lines", "amount", len(rows))]
    note = "A negative amount is in your favour. A line for an earlier month is a correction."
    note += " The lines are summed here. The XLSX and the CSV have each one." * summed
    yield Grid("", _LINE_HEADINGS, cells, total, note, "lines")
    if invoice.instalments:
        headings = [
            Heading("invoice", "Invoice"),
            Heading("instalment", "Instalment", wrap=True),
            Heading("due", "Due"),
            _AMOUNT,
        ]
        plan: list[list[Cell]] = [
            [i.invoice, f"{i.number} of {i.of}", i.due, i.amount] for i in invoice.instalments
        ]
        note = (
            "The principal that is unpaid. Each instalment’s interest is on that month’s invoice."
        )
        yield Grid("Your payment plan", headings, plan, None, note, "plan")
    if invoice.causes:
        headings = [Heading("months", "Months"), Heading("cause", "Cause", wrap=True)]
        causes: list[list[Cell]] = [[month_range(list(c.months)), c.text] for c in invoice.causes]
        yield Grid("Why earlier months changed", headings, causes, name="causes")
    yield from invoice.notices[_MOST_CAUSES:]


def _summed(rows: Sequence[InvoiceRow]) -> list[InvoiceRow]:
    """By item if that is short enough, and else by part."""
    for by_item in (True, False):
        groups: dict[InvoiceRow, list[Decimal]] = defaultdict(list)
        for row in rows:
            key = row._replace(
                item=row.item if by_item else None, description="", amount=dollars(0)
            )
            groups[key].append(row.amount)
        if len(groups) <= _MOST_PDF_LINES:
            break
    return [
        row._replace(description=counted(len(amounts), "line"), amount=sum(amounts, dollars(0)))
        for row, amounts in groups.items()
    ]


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
