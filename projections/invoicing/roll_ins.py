"""A roll-in is the owner's to pay (Z2 VI).

North Grid rolls in Elm, on which Mesa has 6,000,000 yet to recover. North Grid's invoice has
6,000,000 owed to Mesa, and Mesa's has the same sum from North Grid. Mesa waits for that cash.

The provider pays instead if it is the owner itself, if no owner is named, or if an earlier release
invoiced that roll-in, since that release always had the provider pay.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator

from ledger.core.days import Day, date_of, month_end, month_of
from ledger.core.doubts import DoubtKind
from ledger.core.errors import quoted
from ledger.core.names import folded
from ledger.crediting.aggregates.upgrade import every_upgrade
from ledger.crediting.rules.settlement import Settlement
from ledger.cutover.old_books import cutover_day
from ledger.invoicing.aggregates import IssuerAggregate, details_of
from ledger.invoicing.events.parties import ALL, IssuerSet
from ledger.store.view import LogView, once_a_view
from ledger.subledger.events.close import ISSUED
from ledger.subledger.rules.lines import PROVIDER
from projections.report.spellings import speller
from projections.settlement.inputs import Market
from projections.settlement.settle import settle
from projections.settlement.tariffs import Charge, ChargeKey, Gap
from projections.subledger.charges import ROLL_IN, issues_with_roll_ins


def roll_in_charges(log: LogView, last: Day, party: str | None = None) -> Iterator[Charge]:
    """For every roll-in since the cut-over and through a day, as now known."""
    market = Market(log, date_of(last))
    upgrades = (market.upgrades[name] for name in market.select(None, party)[0])
    cutover = cutover_day(log)
    rolled_in = [one.name for one in upgrades if one.rolled_in and cutover < one.ends <= last]
    for upgrade, accounts in settle(market, rolled_in, last, Settlement.totals).items():
        day, payer = market.upgrades[upgrade].ends, roll_in_payer(market, upgrade)
        for funder, totals in accounts.items():
            cents = totals.rolled_in + market.upgrades[upgrade].roll_in_lost(funder)
            if cents and funder != payer:
                sides = _sides(upgrade, day, payer, funder, cents)
                yield from (charge for charge in sides if party in (None, charge.key.party))


def no_owner_gaps(log: LogView, month: str) -> Iterator[Gap]:
    """For each roll-in that the provider would take on, only because no owner is named."""
    last = month_end(month)
    # Most months have none, and then nothing need be settled.
    upgrades = [
        name
        for name, state in every_upgrade(log).items()
        if any(month_of(entry.day).label == month for entry in state.roll_ins)
    ]
    owed = Counter[str]()
    for charge in roll_in_charges(log, last) if upgrades else ():
        owed[charge.key.item] -= charge.cents
    market = Market(log, date_of(last))
    for upgrade in upgrades:
        if owed[upgrade] and not _owner(market, upgrade) and upgrade not in _paid_by_provider(log):
            cause = (
                f"{quoted(upgrade)} was rolled in on {date_of(market.upgrades[upgrade].ends)}, "
                "which its owner must pay for, and it has no owner. To name one, post an "
                "UpgradeTermsRevised with its owner, dated no later than that."
            )
            accepting = "says that the provider is the owner, and has it pay"
            about = month, "", ROLL_IN, upgrade, f"owner of {upgrade}"
            yield Gap(DoubtKind.NO_OWNER, *about, cause, owed[upgrade], accepting)


def _sides(upgrade: str, day: Day, payer: str, funder: str, cents: int) -> Iterator[Charge]:
    month, when = month_of(day).label, f"at the roll-in of {date_of(day)}"
    by_whom = f", by {payer}" if payer else ""
    owed = ChargeKey(month, funder, ROLL_IN, upgrade, payer=payer)
    yield Charge(owed, f"Repaid {when}{by_whom}", -cents)
    if payer:
        owing = ChargeKey(month, payer, ROLL_IN, upgrade, payee=funder)
        yield Charge(owing, f"To repay {funder} {when}", cents)


def _owner(market: Market, upgrade: str) -> str | None:
    """On the day of the roll-in."""
    terms = market.upgrade_states[upgrade].as_upgrade(market.log, market.upgrades[upgrade].ends)
    return terms.owner if terms else None


def roll_in_payer(market: Market, upgrade: str) -> str:
    log, owner = market.log, _owner(market, upgrade)
    if owner is None or not all(
        map(log.batches.is_recorded, _paid_by_provider(log).get(upgrade, ()))
    ):
        return PROVIDER
    owner = speller(log)(owner)
    # The provider stays the owner if it changes its name afterwards.
    issuers = {folded(issuer.name) for _, issuer in log.get(IssuerAggregate, ALL).events(IssuerSet)}
    return PROVIDER if issuers & {folded(owner), folded(details_of(log, owner).name)} else owner


@once_a_view
def _paid_by_provider(log: LogView) -> dict[str, set[int]]:
    """By upgrade: the positions of the closes that had the provider pay for its roll-in."""
    positions, closes = log.first_positions(ISSUED), defaultdict[str, set[int]](set)
    for issue in issues_with_roll_ins(log):
        for line in (line for invoice in issue.invoices for line in invoice.charges):
            if line.part == ROLL_IN and not (line.payer or line.payee):
                closes[line.item].add(positions[issue.month])
    return dict(closes)
