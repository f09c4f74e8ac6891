"""What a cut-over refuses and doubts. A balance itself is taken as stated.

The subledger adds what concerns closes and invoices, in `ledger.subledger.cutover_checks`.
"""

from collections.abc import Callable, Collection, Iterable, Iterator

from ledger.core.days import Day, date_of
from ledger.core.doubts import Doubt, DoubtKind, skipping
from ledger.core.errors import Source, counted, quoted
from ledger.core.money import dollars
from ledger.crediting.aggregates.service import ServiceAggregate
from ledger.crediting.aggregates.upgrade import UpgradeAggregate, every_upgrade
from ledger.crediting.checks.upgrade import FUND_IT
from ledger.crediting.events import PAYMENTS, SERVICE, UPGRADE, ServiceCommenced
from ledger.crediting.events.stated import STATED
from ledger.crediting.rules.funding import funding_shares
from ledger.crediting.rules.model import NETWORK
from ledger.crediting.rules.opening import CreditsPaidUnknown, StatedAccount, divisions
from ledger.cutover.aggregates import OpeningAggregate
from ledger.cutover.events import OPENING, BalanceBroughtForward, UnpaidBroughtForward
from ledger.cutover.old_books import NO_CUTOVER, brought_forward, cutover_day, stated_accounts
from ledger.posting.batch import Batch, Objection
from ledger.posting.judging import Check
from ledger.posting.objections import REMOVE_OR_REVERSE, newest
from ledger.store.aggregate import Aggregate
from ledger.store.entry import REVERSAL, Entry, of_type, where
from ledger.store.view import LogView

_Checker = Callable[[Aggregate, Batch], Iterable[Objection]]
_IN_THE_BALANCES = "The figures brought forward have all that was paid by then."


def once_a_batch(check: Callable[[list[Entry], Batch], Iterable[Objection]]) -> _Checker:
    """For a check of the whole cut-over. It gets the batch's rows of that."""

    def on_the_first_stream(opening: Aggregate, batch: Batch) -> Iterable[Objection]:
        streams = [*filter(OPENING.holds, batch.new)]
        if streams[:1] != [opening.id]:
            return ()
        new = [one for stream in streams for one in batch.new[stream] if one.type != REVERSAL]
        return check(sorted(new, key=lambda one: one.position), batch) if new else ()

    return on_the_first_stream


def check_upgrades(opening: OpeningAggregate, batch: Batch) -> Iterator[Objection]:
    for entry in opening.entries:
        for field in ("upgrade", "roll_in"):
            if (name := getattr(entry.event, field, None)) is None:
                continue
            if (funded := batch.get(UpgradeAggregate, name).first_funded) is None:
                yield from batch.unknown(entry, field, "upgrade", name, FUND_IT)
            elif funded.day > entry.day:
                problem = f"{quoted(name)} was first funded later, on {date_of(funded.day)}."
                yield Objection(entry, field, problem, "Leave the row out, or check both dates.")
            elif field == "roll_in" and not _was_rolled_in(batch.view, name, entry.day):
                problem = f"{quoted(name)} had not been rolled in by the cut-over."
                yield Objection(entry, field, problem, "Post its RollIn too, or check the name.")


def _was_rolled_in(log: LogView, name: str, day: Day) -> bool:
    return any(entry.day <= day for entry in log.get(UpgradeAggregate, name).roll_ins)


def check_balances(opening: OpeningAggregate, batch: Batch) -> Iterator[Objection]:
    firsts: dict[str, Entry] = {}
    upgrade = batch.get(UpgradeAggregate, opening.name).as_upgrade(batch.view)
    for entry, row in opening.events(BalanceBroughtForward):
        if (first := firsts.setdefault(row.party, entry)) is not entry:
            account = f"{quoted(row.party)} on {quoted(row.upgrade)}"
            problem = f"There are two balances for one account, {account} ({where(first)})."
            yield Objection(entry, "balance", problem, REMOVE_OR_REVERSE)
        for field in ("rolled_in", "written_off"):
            if getattr(row, field) and upgrade and upgrade.ends > entry.day:
                problem = f"{quoted(row.upgrade)} had not ended by the cut-over."
                yield Objection(entry, field, problem, "Leave it blank, or post its RollIn too.")


@once_a_batch
def check_one_day(new: list[Entry], batch: Batch) -> Iterator[Objection]:
    first = min(brought_forward(batch.view), key=lambda entry: entry.position)
    for entry in new:
        if entry.day != first.day:
            problem = (
                f"It is a second cut-over day. A ledger has one, and that is {date_of(first.day)} "
                f"({where(first)})."
            )
            remedy = "Give every row the same date."
            remedy += "" if first.source else " To move the cut-over, reverse all its events first."
            yield Objection(entry, "date", problem, remedy)
    if new[0].day != cutover_day(batch.stored):
        stored = batch.stored.stream_names(PAYMENTS)
        doubt_early_payments(new[0], [*map(PAYMENTS.of, stored)], batch)


def doubt_early_payments(opening: Entry, streams: Collection[str], batch: Batch) -> None:
    """Those that were posted before the cut-over, and that it would put out of account."""
    if early := [one for one in batch.view.streams(streams, last=opening.day) if not one.source]:
        cause = (
            f"The ledger has {counted(len(early), 'payment')} dated on or before the cut-over, "
            f"such as the {early[0].type} at {where(early[0])}. {_IN_THE_BALANCES}"
        )
        accepting = "posts the cut-over, and those payments then move no balance"
        batch.doubts.append(Doubt(DoubtKind.DATE, opening.row, "date", cause, None, (), accepting))


def doubt_if_early(payments: Aggregate, batch: Batch) -> Iterable[Objection]:
    day, kind = cutover_day(batch.view), DoubtKind.DATE
    for entry in batch.new.get(payments.id, ()) if day != NO_CUTOVER else ():
        if entry.day <= day and entry.type != REVERSAL:
            cause = f"It is on or before the cut-over, {date_of(day)}. {_IN_THE_BALANCES}"
            accepting, stake = "records it, and it moves no balance", entry.event.at_stake()
            batch.doubts.append(
                Doubt(kind, entry.row, "date", cause, stake, [skipping(kind)], accepting)
            )
    return ()


def doubt_stated_too_late(stated: Aggregate, batch: Batch) -> Iterable[Objection]:
    """With the standing facts, an old advice or adjustment is history. After them it is a slip."""
    for entry in batch.new.get(stated.id, ()):
        if entry.day <= (day := cutover_day(batch.stored)) and entry.type != REVERSAL:
            cause = (
                f"It is on or before the cut-over, {date_of(day)}, so it will never be billed. "
                "Date it later, or correct what was brought forward."
            )
            batch.doubt(entry, DoubtKind.DATE, "", cause)
    return ()


def check_funders(state: UpgradeAggregate, batch: Batch) -> Iterator[Objection]:
    """Each has a balance, and at a roll-in or an assignment the sum that its share depends on."""
    if (day := cutover_day(batch.view)) == NO_CUTOVER:
        return
    stated, upgrade = stated_accounts(batch.view, state.name), state.as_upgrade(batch.view)
    if upgrade is None or not upgrade.funded_on <= day < upgrade.ends:
        return
    # It is asked when the account first lacks a row, and not with each later batch.
    for funder in sorted(_lacking(batch.view, state.name) - _lacking(batch.stored, state.name)):
        cause = (
            f"{quoted(funder)} funded {quoted(state.name)}, which has not ended, and has no "
            f"BalanceBroughtForward on {date_of(day)}."
        )
        row, accepting = _row_to_ask_at(state, batch, funder), "starts that account at zero"
        batch.doubts.append(Doubt(DoubtKind.INCOMPLETE, row, "", cause, None, (), accepting))
    for division in divisions(upgrade, day):
        account = stated.get(division.funder, StatedAccount())
        if account.paid is None and (account.payable or _had_service(batch, division.funder, day)):
            unknown = CreditsPaidUnknown(state.name, division)
            rows = batch.whole(OPENING.of(state.name)).entries
            balance = (entry for entry in rows if entry.position == account.position)
            that_day = (entry for entry in state.entries if entry.day == division.day)
            yield Objection(newest(*balance, *that_day), "", unknown.problem, unknown.remedy)


def doubt_stranded_balances(state: UpgradeAggregate, batch: Batch) -> Iterable[Objection]:
    if cutover_day(batch.view) == NO_CUTOVER:
        return ()
    before = _stranded(batch.stored, state.name)
    for party, cents in _stranded(batch.view, state.name).items() - before.items():
        cause = (
            f"{quoted(state.name)} had ended by the cut-over, and the balance of {quoted(party)} "
            f"is {dollars(cents):,} more than its unpaid credits. That will never be credited, "
            "rolled in or written off. If a roll-in is unpaid, bring it forward as an unpaid sum."
        )
        row, stake = _row_to_ask_at(state, batch, party), dollars(cents)
        batch.doubts.append(Doubt(DoubtKind.IMPLAUSIBLE, row, "", cause, stake))
    return ()


def _stranded(log: LogView, name: str) -> dict[str, int]:
    """By party: what is left to claim on an upgrade that had ended, where nothing should be."""
    day = cutover_day(log)
    upgrade = log.get(UpgradeAggregate, name).as_upgrade(log, day)
    stated = stated_accounts(log, name) if upgrade and upgrade.ends <= day else {}
    left = {party: one.totals(0, 0, has_ended=True).unclaimed for party, one in stated.items()}
    return {party: cents for party, cents in left.items() if cents > 0 and stated[party].balance}


def _row_to_ask_at(state: UpgradeAggregate, batch: Batch, party: str) -> Source:
    """The party's own row on the upgrade, if the batch has one."""
    rows = [*batch.new.get(OPENING.of(state.name), ()), *batch.new.get(state.id, ())]
    own = [entry for entry in rows if ("party", party) in entry.event.mentions()]
    return (own or rows or batch.view.pending)[0].row


def doubt_payers(opening: OpeningAggregate, batch: Batch) -> Iterable[Objection]:
    """The old books may list a point-to-point credit under the customer whose service earned it."""
    stated = stated_accounts(batch.view, opening.name)
    for entry, row in of_type(batch.new.get(opening.id, ()), UnpaidBroughtForward):
        if row.is_credit and row.payer and stated[row.payer].balance is None:
            kinds = {one.kind for _, one in _services(batch, row.payer)}
            if kinds and NETWORK not in kinds:
                cause = (
                    f"{quoted(row.payer)} has only point-to-point service, and the provider pays "
                    "the credits for that. Leave the payer blank."
                )
                batch.doubt(entry, DoubtKind.IMPLAUSIBLE, "payer", cause)
    return ()


def _lacking(log: LogView, name: str) -> set[str]:
    """The funders of an upgrade that had not ended, and that have no balance."""
    day = cutover_day(log)
    upgrade = log.get(UpgradeAggregate, name).as_upgrade(log, day)
    if upgrade is None or upgrade.ends <= day:
        return set()
    stated = {party for party, one in stated_accounts(log, name).items() if one.balance is not None}
    return funding_shares(upgrade, day, day).keys() - stated


def _had_service(batch: Batch, party: str, day: Day) -> bool:
    return any(entry.day <= day for entry, _ in _services(batch, party))


def _services(batch: Batch, party: str) -> Iterator[tuple[Entry, ServiceCommenced]]:
    for name in SERVICE.names_in(batch.view.streams_naming("party", [party])):
        commencements = batch.get(ServiceAggregate, name).commencements
        yield from (pair for pair in commencements if pair[1].customer == party)


def _upgrades_to_check(opening: OpeningAggregate, batch: Batch) -> list[str]:
    """A new cut-over bears on every upgrade, even one that has no row."""
    is_new = cutover_day(batch.view) != cutover_day(batch.stored)
    names = every_upgrade(batch.view).keys()
    return [UPGRADE.of(name) for name in (names if is_new else names & {opening.name})]


CHECKS = [
    Check(OPENING, check_upgrades, _upgrades_to_check),
    Check(OPENING, check_balances),
    Check(OPENING, check_one_day),
    Check(OPENING, doubt_payers),
    Check(UPGRADE, check_funders),
    Check(UPGRADE, doubt_stranded_balances),
    Check(PAYMENTS, doubt_if_early),
    Check(STATED, doubt_stated_too_late),
]
