"""The nine rules in their order: one upgrade, stepped from one change to the next."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day, Month, month_of
from ledger.core.money import Exact, round_half_up, split
from ledger.crediting.rules import ending, point_to_point_credits, recovery_limit, repayment, stated
from ledger.crediting.rules.account import Totals
from ledger.crediting.rules.assignments import holders
from ledger.crediting.rules.bookkeeper import Bookkeeper
from ledger.crediting.rules.founding_charges import FoundingCharge, may_run_on, recoverable_cents
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.journal import (
    Charge,
    MonthDue,
    Movement,
    Overrefund,
)
from ledger.crediting.rules.model import (
    Assignment,
    Payment,
    RollInLoss,
    Service,
    SponsorPayment,
    StatedCredit,
    Upgrade,
)
from ledger.crediting.rules.net_rr import later_uses, pays_firm_uses
from ledger.crediting.rules.network_credits import NetworkCredits
from ledger.crediting.rules.opening import (
    Opening,
    StatedAccount,
    as_it_opened,
    require_credits_paid,
)
from ledger.crediting.rules.readings import BLOCKED_CREDITS
from ledger.interest.rules.rates import Rates


class Checkpoint(NamedTuple):
    """Every account at a quarter's close, when no interest is left uncompounded."""

    day: Day
    accounts: dict[str, Totals]


class Inputs(NamedTuple):
    """All that bears on one upgrade after the day that settlement starts from."""

    upgrade: Upgrade
    upgrades: Mapping[str, Upgrade]
    services: Sequence[Service]
    payments: Sequence[Payment]
    rates: Rates
    through: Day
    # What a payee received through a day, apart from payouts and `pay`. It is seldom needed.
    paid_by_hand: Callable[[str, Day], int]
    opening: Opening | None = None
    # A sponsor's own books have no invoice for a roll-in, so its cash comes as a credit's does.
    is_own_books: bool = False


class Settlement(Bookkeeper):
    """An upgrade's accounts at the close of `day`. `advance` moves them on."""

    def __init__(self, inputs: Inputs, start: Checkpoint | None = None) -> None:
        upgrade = self.upgrade = inputs.upgrade
        self.inputs = inputs
        first_day = min([upgrade.funded_on, *(payment[0] for payment in inputs.payments[:1])])
        cutover = self._cutover = inputs.opening.day if inputs.opening else ALWAYS
        day = start.day if start else max(cutover, min(first_day, upgrade.ends)) - 1
        super().__init__(day, start.accounts if start else {}, inputs.rates, upgrade.ends)
        self.checkpoints: list[Checkpoint] = []
        # A forecast turns this off, since nothing ever starts from its estimates.
        self.keeps_checkpoints = True
        self._next_payment = 0
        self._payees_by_era: dict[tuple[int, ...], tuple[dict[str, Exact], dict[str, Day]]] = {}
        self._stated: dict[Day, list[StatedCredit]] = {}
        for credit in upgrade.stated:
            self._stated.setdefault(credit.day, []).append(credit)
        self._after_roll_in: dict[Day, list[Payment]] = {}
        for payment in inputs.payments if inputs.is_own_books and upgrade.rolled_in else ():
            if payment[0] > upgrade.ends:
                self._after_roll_in.setdefault(payment[0], []).append(payment)
                self._stated.setdefault(payment[0], [])
        dated = upgrade.payments, upgrade.assignments, upgrade.roll_in_losses
        self._stops = sorted({upgrade.ends, *self._stated, *(x.day for own in dated for x in own)})
        self._not_repayable = list(repayment.not_repayable(upgrade))
        self._refunds = [payment for payment in upgrade.payments if payment.cents < 0]
        self._uses = later_uses(upgrade, inputs.services)
        self._network = NetworkCredits(upgrade, self._uses)
        self._payer_sums = recovery_limit.PayerSums()
        founding = {founder.service for founder in upgrade.founders}
        charged_from = month_of(self.day + 1).first if self.day >= cutover else ALWAYS
        self._charges = [
            FoundingCharge(service, upgrade, inputs.upgrades)
            for service in ([upgrade.designated] if upgrade.designated else inputs.services)
            if service.name in founding and (service.stop > charged_from or may_run_on(upgrade))
        ]
        self._due_from = min([upgrade.live_from, *(charge.first for charge in self._charges)])
        if upgrade.is_advance:
            # A roll-in may come before commercial operation.
            self._due_from = min(self._due_from, upgrade.life_ends)
        self._point_to_point = self._point_to_point_by_month()

    def advance(self, through: Day) -> None:
        if self.inputs.opening and self.day < self._cutover <= through:
            self._bring_forward(self.inputs.opening)
        while self._cutover <= self.day < through:
            self._close_day(*self._next_stop(through))

    def stated_at_cutover(self, party: str) -> StatedAccount:
        stated = self.inputs.opening.accounts() if self.inputs.opening else {}
        return stated.get(party) or StatedAccount()

    def totals_brought_forward(self) -> dict[str, Totals]:
        """The accounts as they opened, if it has passed a cut-over."""
        if self.inputs.opening is None or self.day < self._cutover:
            return {}
        has_ended = self.upgrade.ends <= self._cutover
        return {
            party: as_it_opened(self.stated_at_cutover(party), totals, has_ended=has_ended)
            for party, totals in self.totals().items()
        }

    def due_through(self, day: Day, advance: Callable[[Day], None] | None = None) -> list[MonthDue]:
        """Advance, and give what fell due, without the rest of a journal or rule 7's `limits`.

        A forecast gives its own way to `advance`, which pays the credits as it goes.
        """
        months = self._months = list[MonthDue]()
        (advance or self.advance)(day)
        self._months = None
        return months

    def _next_stop(self, through: Day) -> tuple[Day, Month]:
        month, at = month_of(self.day + 1), bisect_right(self._stops, self.day)
        return min(through, month.stop - 1, *self._stops[at : at + 1]), month

    def _bring_forward(self, opening: Opening) -> None:
        """The standing facts give what each party funded, and the old books all the rest."""
        upgrade, journal, self._journal = self.upgrade, self._journal, None
        self.day = upgrade.funded_on - 1
        while self.day < opening.day:
            self.day, month = self._next_stop(opening.day)
            self._book_funding(self.day)
            if self.day == min(month.stop - 1, upgrade.ends):
                self._book_charges(month)
        funded = self.totals()
        self.accounts, self._journal = {}, journal
        assigned = [one for one in upgrade.assignments if one.day <= self.day]
        for party in dict.fromkeys([*funded, *opening.accounts()]):
            own, facts = self.stated_at_cutover(party), funded.get(party, Totals())
            totals = own.totals(
                facts.funded,
                facts.built,
                has_ended=upgrade.ends <= self.day,
                has_assignments=any(party in (one.assignor, one.assignee) for one in assigned),
            )
            self._account(party, totals)
            if journal is not None:
                journal.brought_forward[party] = totals
                self._interest_shown[party] = totals.interest
                moved = Movement(self.day, party, "brought_forward", totals.balance)
                self._record(moved._replace(position=own.position))
        self.checkpoints.append(Checkpoint(self.day, self.totals()))

    def _close_day(self, day: Day, month: Month) -> None:
        upgrade, payments = self.upgrade, self.inputs.payments
        taken = self._next_payment
        self._next_payment = bisect_right(payments, day, taken, key=itemgetter(0))
        self.take(payments[taken : self._next_payment])
        rates = self.inputs.rates if day <= upgrade.ends else None
        for account in self.accounts.values():
            account.earn(day, month, rates)
        self.day = day

        if self.inputs.opening and day in self._stops:
            require_credits_paid(self.inputs.opening, upgrade, day, self._uses)
        self._book_funding(day)
        if day in self._stated:
            booked = [*map(self._state, self._stated[day]), *self._count_towards_roll_in()]
            if booked:
                self._note_due(month, stated=booked)
        if self._due_from <= day == min(month.stop - 1, upgrade.ends):
            if upgrade.is_advance:
                repaid = repayment.fall_due(upgrade, month, self.accounts, self.inputs.rates)
                self._note_due(month, repaid=repaid)
            elif upgrade.repayment is None:
                self._fall_due(month)
        if self._refunds and day in (month.stop - 1, upgrade.ends):
            self._take_back_excess(month)
        closes_quarter = month.closes_quarter and day == month.stop - 1
        if closes_quarter or day == upgrade.ends:
            self._show_interest()
            for account in self.accounts.values():
                account.compound()
        if day == upgrade.ends:
            self._end()
        for loss in upgrade.roll_in_losses:
            if loss.day == day:
                self._lose_roll_in(loss)
        if closes_quarter and self.keeps_checkpoints:
            self.checkpoints.append(Checkpoint(day, self.totals()))

    def _book_funding(self, day: Day) -> None:
        for payment in self.upgrade.payments:
            if payment.day == day:
                self._fund(payment)
        for changed, party, cents, position in self._not_repayable:
            if changed == day:
                self._account(party).fund(-cents, -cents)
                self._record(Movement(day, party, "not_repayable", -cents, None, position))
        for assignment in self.upgrade.assignments:
            if assignment.day == day:
                self._assign(assignment)

    def _fund(self, payment: SponsorPayment) -> None:
        day, sponsor, cents, position = payment
        self._account(sponsor).fund(cents, cents)
        self._record(Movement(day, sponsor, "sponsor_payment", cents, self.upgrade.owner, position))
        if day > self.upgrade.ends:
            self._restate_write_off(sponsor, cents, position)

    def _state(self, credit: StatedCredit) -> stated.Booked:
        booked = stated.book(credit, self._account)
        if credit.day > self.upgrade.ends:
            for party in filter(None, (credit.payee, credit.payer)):
                unclaimed_cents = self.accounts[party].totals().unclaimed
                self._restate_write_off(party, unclaimed_cents, credit.position)
        return booked

    def _count_towards_roll_in(self) -> Iterator[stated.Booked]:
        for day, payee, _, _, position in self._after_roll_in.get(self.day, ()):
            if cents := ending.roll_in_received_cents(self.accounts[payee]):
                self._lower_roll_in(payee, cents, position)
                yield stated.book(StatedCredit(day, None, payee, cents, position), self._account)

    def _lose_roll_in(self, loss: RollInLoss) -> None:
        self._lower_roll_in(loss.funder, loss.cents, loss.position)
        self._restate_write_off(loss.funder, loss.cents, loss.position)

    def _lower_roll_in(self, funder: str, cents: int, position: int) -> None:
        account = self._account(funder)
        account.rolled_in -= cents
        account.principal += cents
        self._record(Movement(self.day, funder, "rolled_in", cents, self.upgrade.owner, position))

    def _restate_write_off(self, party: str, cents: int, position: int) -> None:
        change = ending.restate_write_off(self._account(party), cents)
        self._record(Movement(self.day, party, "written_off", -change, None, position))

    def _assign(self, assignment: Assignment) -> None:
        """The assignee takes over its part of what the assignor has yet to recover as a funder."""
        day, assignor, assignee, part, position = assignment
        giver = self._account(assignor)
        ahead = ending.paid_ahead_cents(giver, partial(self.inputs.paid_by_hand, assignor, day))
        cents = round_half_up(part * ending.built_part_cents(giver.room() - ahead, giver))
        built_cents = round_half_up(part * giver.built)
        # Where more will fall due to the assignor, that cash is left to pay those lines.
        if not self.upgrade.is_advance and assignor not in funding_shares(self.upgrade, day, day):
            giver.due += ahead
            self._note_as_due(assignor, ahead)
        giver.fund(-cents, -built_cents)
        self._account(assignee).fund(cents, built_cents)
        self._record(Movement(day, assignor, "assignment", -cents, assignee, position))
        self._record(Movement(day, assignee, "assignment", cents, assignor, position))

    def _fall_due(self, month: Month) -> None:
        """Rule 7's three steps."""
        due, journal = self.day, self._journal
        charges = self._book_charges(month)

        spans = self._network.spans(month, due)
        firm = any(span.apportionment.firm_payees for span in spans)
        funders, rank = self._payees(firm)
        lines = self._network.lines(spans, month)
        limits: dict[str, recovery_limit.Limit] = {}
        fixed = recovery_limit.fix_network_lines(
            lines, rank, self._account, limits if journal else None, self._payer_sums
        )
        reoffers = []
        if self.upgrade.choice(BLOCKED_CREDITS, due) == "reoffered":
            reoffers = recovery_limit.reoffer_blocked(lines, fixed, rank, self._account)

        credits = self._point_to_point.get(month.first, [])
        rounds = recovery_limit.share_point_to_point(
            sum(map(itemgetter(1), credits)), funders, self._account
        )
        if rounds and pays_firm_uses(self.upgrade, due):
            self._count_as_paid(recovery_limit.billed_by_service(credits, rounds))
        if self._months is not None:
            self._note_due(
                month,
                charges=charges,
                spans=spans,
                before_limit=lines,
                limits=limits,
                network=fixed,
                point_to_point=credits,
                rounds=rounds,
                reoffers=reoffers,
            )

    def _take_back_excess(self, month: Month) -> None:
        """A sponsor owes what it was refunded beyond its room. That is a negative credit."""
        ends, refunded = self.upgrade.ends, Counter[str]()
        first = max(month.first, ends + 1) if self.day > ends else month.first
        for day, sponsor, cents, _ in self._refunds:
            if first <= day <= self.day:
                refunded[sponsor] -= cents
        overrefunded = {}
        for sponsor, most_cents in sorted(refunded.items()):
            # Any other excess is a stated credit, which stands.
            before = self.accounts[sponsor].totals()
            if cents := min(before.excess, most_cents):
                self.accounts[sponsor].due -= cents
                overrefunded[sponsor] = Overrefund(before, cents)
        if overrefunded:
            self._note_due(month, overrefunded=overrefunded)

    def _count_as_paid(self, by_service: Mapping[str, int]) -> None:
        """A long-term firm customer has paid its service's credits, as part of its charge."""
        for service, _ in self._uses:
            if cents := by_service.get(service.name):
                account = self._account(service.customer)
                account.billed += cents
                account.paid += cents
                account.principal += cents
                self._record(Movement(self.day, service.customer, "credit_paid", cents))

    def _payees(self, firm: bool) -> tuple[dict[str, Exact], dict[str, Day]]:
        """Today's funding shares and ranks, which seldom differ from last month's."""
        era = *self._network.era(self.day, self.day), firm
        if era not in self._payees_by_era:
            funders = funding_shares(self.upgrade, self.day, self.day)
            self._payees_by_era = {
                era: (funders, recovery_limit.ranks(funders, self._uses, self.day, firm))
            }
        return self._payees_by_era[era]

    def _book_charges(self, month: Month) -> list[Charge]:
        booked = []
        for charge in self._charges:
            if not (spans := charge.spans(month)):
                continue
            held = holders(self.upgrade.assignments, charge.service.customer, ALWAYS, self.day)
            for party, cents in split(recoverable_cents(spans), held).items():
                self._account(party).fund(cents, cents)
                self._record(
                    Movement(self.day, party, "founding_charge", cents, self.upgrade.owner)
                )
                booked.append(Charge(charge.service, party, spans, cents, held[party]))
        return booked

    def _end(self) -> None:
        day, owner = self.day, self.upgrade.owner
        for party, account in self.accounts.items():
            by_hand = partial(self.inputs.paid_by_hand, party, day)
            closing = ending.close(account, self.upgrade, by_hand)
            self._record(Movement(day, party, "rolled_in", -closing.rolled_in_cents, owner))
            self._record(Movement(day, party, "written_off", -closing.written_off_cents))
            self._note_as_due(party, closing.overpaid_cents)
            if self._journal is not None:
                self._journal.closings[party] = closing

    def _point_to_point_by_month(self) -> dict[Day, list[tuple[Service, int]]]:
        upgrade, upgrades = self.upgrade, self.inputs.upgrades
        first, stop = month_of(max(self.day, self._cutover) + 1).first, self.inputs.through + 1
        by_month = defaultdict(list)
        for service in self.inputs.services:
            if stretches := point_to_point_credits.stretches(
                service, upgrade, upgrades, first, stop
            ):
                for month, cents in point_to_point_credits.monthly_cents(
                    service, stretches
                ).items():
                    by_month[month].append((service, cents))
        return by_month
