"""The invoiced lines that can be paid on a day, and the order in which each debtor pays its own.

Nothing is paid twice. If January is unpaid on 15 February, and the log has its payment of 10 April
already, then a payment dated 15 February finds nothing to pay.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping

from ledger.core.errors import quoted
from ledger.core.money import dollars
from ledger.core.wording import Message, Run
from ledger.crediting.checks.payments import obstacles
from ledger.payouts.rules.priority import Rank, ranked
from ledger.posting.batch import Batch
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.lines import Flow, OpenLines, UnpaidLine
from projections.subledger.disputes import disputed_lines, open_disputes
from projections.subledger.subledger import Subledger


def unpaid_lines(now: Subledger, at_the_end: Subledger) -> dict[UnpaidLine, int]:
    """The cents that are unpaid in both."""
    lines = dict[UnpaidLine, int]()
    for is_charge in (False, True):
        both = (one.lines_to_pay(of_charges=is_charge) for one in (now, at_the_end))
        lines.update(_in_both(*both, is_charge=is_charge))
    return lines


def leave_out_disputed(subledger: Subledger, lines: dict[UnpaidLine, int]) -> Counter[str]:
    """It gives the cents that it left out, by debtor."""
    left_out = Counter[str]()
    for dispute in open_disputes(subledger.log, subledger.day):
        for line, cents in disputed_lines(subledger.log, dispute, subledger.day).items():
            if held := min(cents, lines.get(line, 0)):
                left_out[line.debtor] += held
                lines[line] -= held
                if not lines[line]:
                    del lines[line]
    return left_out


def dispute_warnings(left_out: Mapping[str, int]) -> Iterator[str]:
    for party, cents in sorted(left_out.items()):
        told = "Left out {} that {} disputes. See {}."
        yield Message(told, f"{dollars(cents):,}", quoted(party), Run("disputes"))


def _in_both(
    now: Mapping[Flow, OpenLines], at_the_end: Mapping[Flow, OpenLines], *, is_charge: bool
) -> Iterator[tuple[UnpaidLine, int]]:
    for flow in sorted(now.keys() & at_the_end.keys()):
        first, last = now[flow], at_the_end[flow]
        sides = (False, first.unpaid, last.unpaid), (True, first.refunds, last.refunds)
        for is_refund, months, still in sides:
            for month, cents in months.items():
                if month in still:
                    yield UnpaidLine(month, flow, is_refund, is_charge), min(cents, still[month])


def leave_out_unpayable(subledger: Subledger, lines: dict[UnpaidLine, int]) -> list[str]:
    """Those of a party or an upgrade that has since been reversed, with a warning on each flow.

    The next close cancels them, and meanwhile they must not hold up the others. Such a party can
    still pay a refund, or get one.
    """
    ledger, warnings = Batch(subledger.log), dict[tuple[Flow, bool], str]()
    for flow, is_refund in sorted(
        {(one.flow, one.is_refund) for one in lines if not one.is_charge}
    ):
        upgrade, payer, payee = flow
        problems = [one.problem for one in obstacles(ledger, upgrade, subledger.day, None, None)]
        for party in filter(None, () if is_refund else (payee, payer)):
            if not ledger.knows_party(party):
                problems.append(f"There is no party {quoted(party)}.")
        if problems:
            warnings[flow, is_refund] = Message(
                "Left out what was invoiced to {} for {} on {}. {} See {}.",
                *(payer_name(payer), quoted(payee), quoted(upgrade), problems[-1]),
                Run("resettlement"),
            )
    for line in [line for line in lines if (line.flow, line.is_refund) in warnings]:
        del lines[line]
    return list(warnings.values())


def in_order(
    subledger: Subledger, lines: Mapping[UnpaidLine, int]
) -> Iterator[tuple[Rank, dict[UnpaidLine, int]]]:
    """One debtor after another, each with its lines by rank."""
    owes: dict[str, dict[str, dict[UnpaidLine, int]]] = defaultdict(lambda: defaultdict(dict))
    is_owed: dict[str, Counter[str]] = defaultdict(Counter)
    for line, cents in lines.items():
        owes[line.debtor][line.month][line] = cents
        is_owed[line.creditor][line.month] += cents
    for debtor, by_month in owes.items():
        yield from ranked(by_month, is_owed[debtor], subledger.accounts.get(debtor, Account()))


def as_listed(lines: Iterable[UnpaidLine]) -> list[UnpaidLine]:
    """In the order in which a payout posts them, and its explanation tells them."""
    return sorted(lines, key=lambda line: (line.debtor, line.month, line.creditor, line))


def refunds_by_flow(lines: Mapping[UnpaidLine, int]) -> Counter[Flow]:
    refunds = Counter[Flow]()
    for line, cents in lines.items():
        if line.is_refund:
            refunds[line.flow] += cents
    return refunds


def payer_name(payer: str | None) -> str:
    return quoted(payer) if payer else "point-to-point revenue"
