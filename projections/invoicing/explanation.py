"""Explaining what was invoiced: as issued, as it is now, and the corrections between."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Annotated

from ledger.core.days import NEVER, Day, date_of, month_end, month_named
from ledger.core.errors import LedgerError
from ledger.core.money import to_cents
from ledger.core.names import folded
from ledger.core.wording import SHORT, Message, Run
from ledger.crediting.aggregates.stated import is_adjusted_by_the_provider
from ledger.store.view import LogView
from ledger.subledger.events.close import ISSUED
from ledger.subledger.issued import issues_in
from ledger.subledger.rules.entries import Kind, kind_of_part
from ledger.subledger.rules.lines import Flow
from projections.corrections.causes import NO_CAUSE, Causes, stated_before
from projections.corrections.corrections import Correction, corrections_in
from projections.corrections.viewer import Viewer
from projections.crediting.credits import credit_lines
from projections.crediting.explain import credit
from projections.crediting.explain.credit import Payee
from projections.invoicing.invoice import credit_wording, invoice, invoice_of, was_advance
from projections.invoicing.invoices import by_month
from projections.invoicing.resettlement import charges_resettled
from projections.report.names import party_named
from projections.report.options import AsOf, TheMonth, TheParty, TheUpgrade
from projections.report.steps import Step, usd
from projections.report.table import Table
from projections.settlement.inputs import Market
from projections.settlement.tariffs import ChargeKey
from projections.subledger.charges import issued_charges
from projections.subledger.explanation import interest_steps
from projections.subledger.window import Close, Scope, closes

_MOST_CAUSES = 20


class _Story:
    """Tells one line after another, sharing what it reads of the log between two closes."""

    def __init__(self, log: LogView, closed: list[Close], viewer: Viewer | None) -> None:
        self._log, self._closed, self._viewer = log, closed, viewer
        self._causes: dict[tuple[int, int], Causes] = {}

    def steps(
        self,
        month: str,
        issued: Counter[str],
        now: int,
        party: str,
        causes: Callable[[Causes], list[Correction]],
    ) -> Iterator[Step]:
        """`issued` has the line's cents by the month of the close that issued them."""
        own = next(close for close in self._closed if close.month == month)
        later = [c for c in self._closed if c.month > month and c.position > own.position]
        yield Step("Issued", self._on(own, party), usd(issued[month]), positions=(own.position,))
        for close in sorted(later, key=lambda close: close.position):
            if cents := issued[close.month]:
                after = stated_before(self._log, month, close.position)
                yield from self._corrections(causes(self._between(after, close.position)))
                yield Step(
                    "Difference billed",
                    self._on(close, party),
                    usd(cents),
                    positions=(close.position,),
                )
        if left := now - issued.total():
            after = max(close.position for close in (own, *later))
            yield from self._corrections(causes(self._between(after, self._log.position)))
            yield Step("Difference not yet billed", "The next close bills it.", usd(left))
        yield Step("Now", "" if now != issued[month] else "As issued.", usd(now))

    def _on(self, close: Close, party: str) -> str:
        found = invoice_of(self._log, party, close.month)
        return f"By the close of {close.month}{f', on {found.number}' if found else ''}."

    def _between(self, after: int, last: int) -> Causes:
        if (after, last) not in self._causes:
            log = self._log if last == self._log.position else self._log.at(last)
            self._causes[after, last] = Causes(log, after, NEVER)
        return self._causes[after, last]

    def _corrections(self, found: list[Correction]) -> Iterator[Step]:
        for one in found[:_MOST_CAUSES]:
            told = (self._viewer or corrections_in(self._log)).told(one)
            yield Step("Correction", told, "", positions=one.positions)
        if not found or found[_MOST_CAUSES:]:
            yield Step(
                "Correction", f"And {len(found) - _MOST_CAUSES:,} more." if found else NO_CAUSE, ""
            )


def explain_credit(
    log: LogView,
    *,
    upgrade: TheUpgrade,
    month: TheMonth,
    payee: Payee = None,
    payer: Annotated[str | None, "The network customer. Leave out if it has none."] = None,
    party: Annotated[str | None, "Show only what this payer or payee may see."] = None,
    as_of: AsOf = None,
) -> Table[Step]:
    """How one credit line was worked out, and how it was invoiced and corrected."""
    last = as_of.toordinal() if as_of else NEVER
    wanted = folded(payer or ""), folded(payee or party or "")
    visible = party is None or folded(party) in wanted
    closed = closes(log, Scope(upgrade), month_named(month).first, last) if visible else []
    issued = Counter[str]()
    for close in closed if closed and closed[0].month == month else ():
        for label, _, owing, owed, cents in close.lines:
            if (label, folded(owing), folded(owed)) == (month, *wanted):
                issued[close.month] += cents
    try:
        table = credit.explain_credit(
            log, upgrade=upgrade, month=month, payee=payee, payer=payer, party=party, as_of=as_of
        )
    except LedgerError:
        if not issued:
            raise
        # It was invoiced, and a correction has since taken it away.
        repaid = was_advance(log, upgrade, month)
        source = payer or ("the provider" if repaid else "point-to-point revenue")
        table = Table(Step, [], f"Credit from {source} to {payee or party} on {upgrade}, {month}")
    if closed and closed[0].month == month:
        market = Market(log, date_of(month_end(month)))
        lines, _ = credit_lines(market, Scope(upgrade).upgrades(market), month_named(month).first)
        now = sum(line[4] for line in lines if (folded(line[2]), folded(line[3])) == wanted)
        story = _Story(
            log, closed, Viewer(log, party_named(log, party), {upgrade}) if party else None
        )
        causes = partial(Causes.of_credit, upgrade=upgrade, month=month)
        steps = list(story.steps(month, issued, now, party or payer or payee or "", causes))
        # The line as it is now stays the last step.
        table[-1:-1] = steps[:-1] if table else steps
    return table


def explain_invoice(
    log: LogView,
    *,
    party: TheParty,
    month: TheMonth,
    item: Annotated[str | None, "Only the lines of this item, such as an upgrade."] = None,
    as_of: AsOf = None,
) -> Table[Step]:
    """Each line of an invoice: what was issued, what it is now, and the corrections between."""
    party, last = party_named(log, party), as_of.toordinal() if as_of else NEVER
    lines = invoice(log, party=party, month=month, as_of=as_of)
    months = sorted({month, *(row.for_month for row in lines)})
    closed = closes(log, Scope(party=party), month_named(months[0]).first, last)
    credits: dict[tuple[str, Flow], Counter[str]] = defaultdict(Counter)
    for close in closed:
        for label, upgrade, payer, payee, cents in close.lines:
            credits[label, Flow(upgrade, payer, payee)][close.month] += cents
    market = Market(log, date_of(month_end(month)))
    first = month_named(months[0]).first
    now = by_month(credit_lines(market, market.select(None, party)[0], first, party)[0])
    for flow in now.get(month, ()):
        credits.setdefault((month, flow), Counter())
    story = _Story(log, closed, Viewer(log, party, {flow[0] for _, flow in credits}))
    steps: list[Step] = []
    for (label, flow), issued in sorted(credits.items()):
        if (label == month or month in issued) and item in (None, flow[0]):
            repaid = not flow[1] and was_advance(log, flow[0], month)
            adjusted = is_adjusted_by_the_provider(log, flow[0], flow[2], label)
            how = repaid, issued[label] < 0, adjusted
            part, description, sign = credit_wording(party, *flow[1:], *how)
            signed = Counter({close: sign * cents for close, cents in issued.items()})
            causes = partial(Causes.of_credit, upgrade=flow[0], month=label)
            told = story.steps(label, signed, sign * now[label][flow], party, causes)
            steps += _headed(f"{flow[0]}, {label}", f"{part.capitalize()}. {description}.", told)
    charges, as_issued = _issued_charges(log, party, last)
    for key, description, _, cents in charges_resettled(log, months, party, last, agreeing=True)[0]:
        if not (cents or charges[key]):
            continue
        if (key.month == month or month in charges[key]) and item in (None, key.item):
            causes = partial(Causes.of_charge, key=key)
            told = story.steps(key.month, charges[key], cents, party, causes)
            heading = f"{key.item or key.part.capitalize()}, {key.month}"
            steps += _headed(heading, f"{as_issued.get(key, description)}.", told)
            if kind_of_part(key.part) is not Kind.PRINCIPAL:
                steps += interest_steps(log, key)
    if item is None:
        issue = log.streams([ISSUED.of(month)])
        total = usd(sum(to_cents(row.amount) for row in lines))
        steps.append(Step("Total as issued", "", total, positions=tuple(e.position for e in issue)))
    explain = Run("explain credit", style=SHORT)
    note = Message("A negative amount is in the party’s favour. {} works out a credit.", explain)
    return Table(Step, steps, lines.title, notes=[note])


def _headed(heading: str, description: str, steps: Iterable[Step]) -> list[Step]:
    """A line that never changed takes one step."""
    first, *rest = steps
    if len(rest) == 1:
        return [first._replace(step=heading, working=f"{description} Issued, and unchanged.")]
    issued = f"{description} Issued {first.working[0].lower()}{first.working[1:]}"
    return [first._replace(step=heading, working=issued), *rest]


def _issued_charges(
    log: LogView, party: str, last: Day
) -> tuple[dict[ChargeKey, Counter[str]], dict[ChargeKey, str]]:
    """Each charge's cents by the month of the close that issued them, and its own month's words."""
    issued: dict[ChargeKey, Counter[str]] = defaultdict(Counter)
    descriptions = {}
    for month in issues_in(log):
        for charge in issued_charges(log, month_end(month), min(last, month_end(month))):
            if charge.key.party == party:
                issued[charge.key][month] += charge.cents
                if charge.key.month == month:
                    descriptions[charge.key] = charge.description
    return issued, descriptions
