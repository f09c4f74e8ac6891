"""The greatest payments that every party can fund (Eisenberg and Noe's clearing vector).

A party pays its debts from its cash and from what it is paid: rank by rank (see `priority`),
and pro rata within a rank. The provider pays its own in full. So parties that owe each other clear
together: if Alder and Birch each owe the other 100 and neither has cash, both lines are paid.

The search starts with everything paid and comes down. Plain sweeps do most of that. Round a circle
of debt they can take a step for every cent, so the rest is solved exactly, and then rounded to
cents in a way that leaves nobody a cent short or a cent to spare.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable, Iterable, Mapping
from math import ceil, floor
from typing import NamedTuple

from ledger.core.money import ONE, ZERO, Exact, round_half_up, split, total
from ledger.payouts.rules.priority import Rank
from ledger.subledger.rules.lines import PROVIDER

_MOST_IDLE_SWEEPS = 300


class Debt(NamedTuple):
    """`line` tells apart the debts of one rank between two parties."""

    debtor: str
    rank: Rank
    creditor: str
    line: Hashable = ()


def clear(debts: Mapping[Debt, int], cash: Mapping[str, int]) -> Counter[Debt]:
    """Cents paid on each debt. A party's cash is negative if it has spent a returned payment."""
    paid, left, funds = Counter[Debt](), dict(debts), Counter(cash)
    # Rounding can finish a rank's debts and so open a circle in the next. Seldom, but go on.
    while more := _clear_once(left, funds):
        for debt, cents in more.items():
            paid[debt] += cents
            left[debt] -= cents
            funds[debt.debtor] -= cents
            funds[debt.creditor] += cents
    return paid


class _Debtor:
    """It pays `paying` in all: its earlier ranks in full, and part of `rank`."""

    def __init__(self, debts: Mapping[Debt, int]) -> None:
        by_rank: dict[Rank, dict[Debt, int]] = defaultdict(dict)
        self.in_full: Counter[str] = Counter()
        for debt, cents in debts.items():
            by_rank[debt.rank][debt] = cents
            self.in_full[debt.creditor] += cents
        self.earlier = [by_rank[rank] for rank in sorted(by_rank)]
        self.owes = self.start = sum(debts.values())
        self.paying = Exact(self.owes)
        self._step_back()

    def _step_back(self) -> None:
        self.rank = self.earlier.pop()
        self.size = sum(self.rank.values())
        self.start -= self.size
        self.by_creditor: Counter[str] = Counter()
        for debt, cents in self.rank.items():
            self.by_creditor[debt.creditor] += cents
        self.in_full.subtract(self.by_creditor)

    def lower(self, paying: Exact) -> None:
        self.paying = max(paying, ZERO)
        while self.paying <= self.start and self.earlier:
            self._step_back()

    def rounded_up(self) -> dict[str, int]:
        """What each creditor gets, when `paying` is whole."""
        paid, part = dict(self.in_full), int(self.paying) - self.start
        for creditor, cents in self.by_creditor.items():
            paid[creditor] -= -part * cents // self.size
        return paid


def _clear_once(debts: Mapping[Debt, int], cash: Mapping[str, int]) -> dict[Debt, int]:
    owing: dict[str, dict[Debt, int]] = defaultdict(dict)
    for debt in sorted(debts):
        if debts[debt]:
            owing[debt.debtor][debt] = debts[debt]
    debtors = {name: _Debtor(own) for name, own in owing.items()}
    _sweep(debtors, cash)
    while _shortfalls(debtors, funds := _funds(debtors, cash)):
        before = _ranks_paid(debtors)
        _come_down(debtors, funds)
        if _ranks_paid(debtors) < before:
            _sweep(debtors, cash)
    return _in_cents(debtors, cash, funds)


def _ranks_paid(debtors: Mapping[str, _Debtor]) -> int:
    return sum(len(debtor.earlier) for debtor in debtors.values())


def _sweep(debtors: Mapping[str, _Debtor], cash: Mapping[str, int]) -> None:
    """Cut each to its funds in turn, while that keeps reaching earlier ranks.

    Rounding up keeps the numbers whole, and never passes the answer.
    """
    funds, paid = Counter(cash), {}
    for name, debtor in debtors.items():
        debtor.paying = Exact(ceil(debtor.paying))
        paid[name] = debtor.rounded_up()
        funds.update(paid[name])
    idle = 0
    while idle < _MOST_IDLE_SWEEPS:
        before, cut = _ranks_paid(debtors), False
        for name, debtor in debtors.items():
            if name != PROVIDER and debtor.paying > max(funds[name], 0):
                debtor.lower(Exact(funds[name]))
                was, paid[name], cut = paid[name], debtor.rounded_up(), True
                for creditor, cents in paid[name].items():
                    funds[creditor] += cents - was[creditor]
        if not cut:
            return
        idle = idle + 1 if _ranks_paid(debtors) == before else 0


def _funds(debtors: Mapping[str, _Debtor], cash: Mapping[str, int]) -> dict[str, Exact]:
    """Each debtor's cash and what it is paid. The provider's have no limit, and are left out."""
    funds = {name: Exact(cash.get(name, 0)) for name in debtors if name != PROVIDER}
    for debtor in debtors.values():
        share = (debtor.paying - debtor.start) / debtor.size
        for creditor in debtor.in_full.keys() & funds.keys():
            funds[creditor] += debtor.in_full[creditor] + share * debtor.by_creditor[creditor]
    return funds


def _shortfalls(debtors: Mapping[str, _Debtor], funds: Mapping[str, Exact]) -> dict[str, Exact]:
    return {
        name: paying - has
        for name, has in funds.items()
        if (paying := debtors[name].paying) > max(has, ZERO)
    }


def _come_down(debtors: Mapping[str, _Debtor], funds: Mapping[str, Exact]) -> None:
    """Lower those that are short, and those that then are, until one reaches an earlier rank."""
    short = _shortfalls(debtors, funds)
    reached = list(short)
    spent = {name for name, has in funds.items() if has == debtors[name].paying > 0}
    for name in reached:
        following = sorted(debtors[name].by_creditor.keys() & spent)
        spent.difference_update(following)
        reached += following
    # A party's cut is its shortfall, and its share of each of its debtors' cuts.
    shares: dict[str, dict[str, Exact]] = {name: {} for name in reached}
    for name in reached:
        for creditor, cents in debtors[name].by_creditor.items():
            if creditor in shares:
                shares[creditor][name] = Exact(cents, debtors[name].size)
    cuts, endless = _solve(shares, {name: short.get(name, ZERO) for name in reached})
    room = [(debtors[name].paying - debtors[name].start) / cut for name, cut in cuts.items() if cut]
    step = min(room if endless else [ONE, *room])
    for name, cut in cuts.items():
        debtors[name].lower(debtors[name].paying - step * cut)


def _solve(
    shares: dict[str, dict[str, Exact]], own: dict[str, Exact]
) -> tuple[dict[str, Exact], bool]:
    """x = own + shares × x, by elimination.

    A circle that no money leaves has no solution. Then it gives the proportions in which that
    circle's cuts go round, and True.
    """
    done: list[tuple[str, dict[str, Exact]]] = []
    found: dict[str, Exact] = {}
    while shares:
        name = min(shares, key=lambda other: len(shares[other]))
        row = shares.pop(name)
        pivot = ONE - row.pop(name, ZERO)
        if not pivot:
            found, own = {name: ONE}, dict.fromkeys(own, ZERO)
            break
        row = {other: share / pivot for other, share in row.items()}
        own[name] /= pivot
        done.append((name, row))
        for later, later_row in shares.items():
            if share := later_row.pop(name, ZERO):
                own[later] += share * own[name]
                for other, through in row.items():
                    later_row[other] = later_row.get(other, ZERO) + share * through
    endless = bool(found)
    for name, row in reversed(done):
        found[name] = own[name] + total(s * found.get(other, ZERO) for other, s in row.items())
    return found, endless


def _in_cents(
    debtors: Mapping[str, _Debtor], cash: Mapping[str, int], funds: Mapping[str, Exact]
) -> dict[Debt, int]:
    paid: dict[Debt, int] = {}
    exact: dict[Debt, Exact] = {}
    for debtor in debtors.values():
        part = debtor.paying - debtor.start
        for rank in debtor.earlier:
            paid |= rank
        paid |= split(round_half_up(part), debtor.rank)
        exact |= {debt: part * cents / debtor.size for debt, cents in debtor.rank.items()}
    exact = {debt: cents for debt, cents in exact.items() if cents != paid[debt]}
    spare = Counter(cash)
    for debt, cents in paid.items():
        spare[debt.debtor] -= cents
        spare[debt.creditor] += cents
    # Whoever pays anything has nothing below zero left, and whoever still owes has nothing above.
    not_below = {name for name in funds if debtors[name].paying}
    not_above = {name for name in funds if debtors[name].paying < debtors[name].owes}
    touching: dict[str, list[Debt]] = defaultdict(list)
    for debt in exact:
        touching[debt.debtor].append(debt)
        touching[debt.creditor].append(debt)
    for name in funds:
        while (name in not_below and spare[name] < 0) or (name in not_above and spare[name] > 0):
            sign = 1 if spare[name] > 0 else -1
            bound = not_above if sign > 0 else not_below
            full = {other for other in bound if sign * spare[other] >= 0}
            for debt, change in _way_out(name, sign, full, touching, exact, paid):
                paid[debt] += change
                spare[debt.debtor] -= change
                spare[debt.creditor] += change
    return {debt: cents for debt, cents in paid.items() if cents}


def _way_out(
    start: str,
    sign: int,
    full: set[str],
    touching: Mapping[str, Iterable[Debt]],
    exact: Mapping[Debt, Exact],
    paid: Mapping[Debt, int],
) -> list[tuple[Debt, int]]:
    """Debts to round the other way, to pass a cent over or short to a party that can take it.

    There is always such a way, since the exact payments balance.
    """
    ways: dict[str, list[tuple[Debt, int]]] = {start: []}
    queue = deque([start])
    while (name := queue.popleft()) in full:
        for debt in touching[name]:
            other, change = (debt.creditor, sign) if debt.debtor == name else (debt.debtor, -sign)
            if other not in ways and floor(exact[debt]) <= paid[debt] + change <= ceil(exact[debt]):
                ways[other] = [*ways[name], (debt, change)]
                queue.append(other)
    return ways[name]
