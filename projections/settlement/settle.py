"""Running the settlement of some upgrades, from their checkpoints."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from ledger.core.days import ALWAYS, Day
from ledger.core.progress import tracked
from ledger.crediting.aggregates.stated import is_own_books
from ledger.crediting.rules.journal import Journal
from ledger.crediting.rules.settlement import Checkpoint, Inputs, Settlement
from projections.settlement import parallel
from projections.settlement.checkpoints import Cache, Stored
from projections.settlement.inputs import Market

Result = TypeVar("Result")
# Below this many upgrade-days, starting workers costs more than it saves.
_LONG_JOB_DAYS = 100_000
# A fork starts at once, so it pays for a quarter of many upgrades too.
_MANY_UPGRADES = 80


def settle(
    market: Market,
    upgrades: Sequence[str],
    opening: Day,
    finish: Callable[[Settlement], Result],
    starts: Mapping[str, Checkpoint] | None = None,
) -> dict[str, Result]:
    """Bring each upgrade to the close of `opening`, and hand it to `finish`.

    `finish` may advance it as far as the market's day. It may run in another process, so it
    returns plain values and changes nothing else. If it books anything that is not in the log,
    the market's view must have `cache="read"`. A caller may give its own checkpoints as `starts`.
    """
    cache = Cache(market)
    starts = cache.latest(upgrades, opening) if starts is None else starts

    def work(share: list[str]) -> list[tuple[str, Result, list[Stored]]]:
        firsts = {name: starts[name].day + 1 if name in starts else ALWAYS for name in share}
        behind = [name for name in share if firsts[name] <= market.day]
        services = market.services(behind, min(firsts.values(), default=ALWAYS))
        done = []
        for name in tracked("Settling", share):
            payments = market.payments(name, firsts[name]) if name in services else []
            upgrade, loading = market.upgrades[name], services.pop(name, [])
            by_hand, cutover = partial(market.paid_by_hand, name), market.opening(name)
            inputs = Inputs(
                upgrade,
                market.upgrades,
                loading,
                payments,
                market.rates,
                market.day,
                by_hand,
                cutover,
                is_own_books(market.log),
            )
            settlement = Settlement(inputs, starts.get(name))
            settlement.advance(opening)
            result = finish(settlement)
            done.append((name, result, cache.rows_of(name, settlement.checkpoints)))
        return done

    days = {name: _days_to_settle(market, name, starts.get(name)) for name in upgrades}
    is_wide = sum(count > 0 for count in days.values()) >= _MANY_UPGRADES and parallel.can_fork()
    if sum(days.values()) < _LONG_JOB_DAYS and not is_wide:
        done = work(list(upgrades))
    else:
        longest_first = sorted(upgrades, key=lambda name: -days[name])
        done = [item for part in parallel.spread(market.log, work, longest_first) for item in part]
    cache.keep([row for _, _, rows in done for row in rows])
    results = {name: result for name, result, _ in done}
    return {name: results[name] for name in upgrades}


def journal_through(settlement: Settlement, day: Day) -> Journal:
    """What happens from the settlement's present day through `day`."""
    settlement.open_journal()
    settlement.advance(day)
    return settlement.close_journal()


def _days_to_settle(market: Market, upgrade: str, start: Checkpoint | None) -> int:
    return market.day - max(
        market.cutover, start.day if start else market.upgrades[upgrade].funded_on
    )
