"""What a statement must point out: choices of Reading, and a balance that moved once sent."""

from collections.abc import Collection, Iterator

from ledger.core.days import Day, date_of
from ledger.core.money import dollars, to_cents
from ledger.crediting.rules.settlement import Settlement
from ledger.invoicing.aggregates import sent_to
from projections.corrections.causes import NO_CAUSE, Causes
from projections.corrections.viewer import Viewer
from projections.report.choices import choice_notes
from projections.settlement.inputs import Market
from projections.settlement.settle import settle

_MOST_CAUSES = 5


def remarks(
    market: Market, party: str, upgrades: Collection[str], opening: tuple[Day, int] | None
) -> list[str]:
    """`opening` is the day before the period and its balance, for a statement of all upgrades."""
    moved = _moved_since_sent(market, party, upgrades, *opening) if opening else ()
    return [*moved, *choice_notes(market.log, upgrades, market.day)]


def _moved_since_sent(
    market: Market, party: str, upgrades: Collection[str], eve: Day, cents: int
) -> Iterator[str]:
    log = market.log
    sent = [one for one in sent_to(log, party) if one.balance is not None and one.day() <= eve]
    if not sent:
        return
    last = max(sent, key=lambda one: (one.month, one.known_at))
    day, was = last.day(), to_cents(last.balance or 0)
    if day < eve:
        then = Market(log, date_of(day))
        settled = settle(then, then.select(None, party)[0], day, Settlement.totals)
        cents = sum(totals[party].balance for totals in settled.values() if party in totals)
    if cents == was:
        return
    what = "The opening balance is" if day == eve else "The balance of that day is now"
    yield (
        f"The statement last sent, to {date_of(day)}, closed with {dollars(was):,}. {what} "
        f"{dollars(cents):,}, a difference of {dollars(cents - was):,}, because of what was posted "
        "since:"
    )
    causes = Causes(log, last.known_at, day).of_balance(upgrades, party, day)
    for cause in causes[:_MOST_CAUSES]:
        yield Viewer(log, party, upgrades).told(cause)
    if not causes or causes[_MOST_CAUSES:]:
        yield f"And {len(causes) - _MOST_CAUSES:,} more." if causes else NO_CAUSE
