"""Rule 7: nobody recovers more than it is owed."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from ledger.core.days import ALWAYS, Day
from ledger.core.money import Exact, split
from ledger.crediting.rules.account import Account, Totals
from ledger.crediting.rules.model import NETWORK, Lines, Service, Upgrade
from ledger.crediting.rules.net_rr import Use

_MANY_PAYEES = 25
_ENDED = {"roll_in": "rolled_in", "abandonment": "abandoned", "service_life": "service_life_ended"}


class Limit(NamedTuple):
    """A payee's room at the moment that its network lines were fixed."""

    account: Totals
    room_cents: int


class Round(NamedTuple):
    """One pass of point-to-point credits over the funders that had room."""

    offered_cents: int
    funding_shares: dict[str, Exact]
    parts: dict[str, int]
    rooms: dict[str, int]

    @property
    def granted(self) -> dict[str, int]:
        return {funder: min(part, self.rooms[funder]) for funder, part in self.parts.items()}


class Reoffer(NamedTuple):
    """One pass of blocked network credits over the payees that had room."""

    blocked_cents: dict[str, int]
    payees: list[str]
    offered: Lines
    limits: dict[str, Limit]
    fixed: Lines


class PayerSums:
    """What each payer owes to many payees together. Most months repeat the last one's lines."""

    def __init__(self) -> None:
        self._owed: list[dict[str, int]] = []
        self._cents = Counter[str]()

    def of(self, owed: list[dict[str, int]]) -> Counter[str]:
        if owed != self._owed:
            self._owed, self._cents = owed, Counter()
            for by_payer in owed:
                self._cents.update(by_payer)
        return self._cents


def ranks(funders: Iterable[str], uses: Iterable[Use], day: Day, firm: bool) -> dict[str, Day]:
    """Funders first, then later customers by their earliest counted network request.

    With `firm`, a long-term firm request gives a rank too.
    """
    rank = dict.fromkeys(funders, ALWAYS)
    for service, _ in uses:
        if (firm or service.kind == NETWORK) and service.first <= day:
            rank.setdefault(service.customer, service.requested)
    return rank


def fix_network_lines(
    lines: Lines,
    rank: Mapping[str, Day],
    account_of: Callable[[str], Account],
    limits: dict[str, Limit] | None = None,
    many: PayerSums | None = None,
) -> Lines:
    """Cut each payee's lines to its room, rank by rank, and book them (Z2 II.3)."""
    by_rank: dict[Day, list[str]] = {}
    for payee in lines:
        by_rank.setdefault(rank.get(payee, ALWAYS), []).append(payee)
    fixed: Lines = {}
    for _, payees in sorted(by_rank.items()):
        accounts = [*map(account_of, payees)]
        rooms = [*map(Account.room, accounts)]
        if limits is not None:
            for payee, account, room in zip(payees, accounts, rooms, strict=True):
                limits[payee] = Limit(account.totals(), room)
        sums = many if len(payees) > _MANY_PAYEES else None
        for payee, account, room in zip(payees, accounts, rooms, strict=True):
            if not room:
                continue
            owed = lines[payee]
            owed_cents = sum(owed.values())
            if owed_cents > room:
                owed, owed_cents = split(room, owed), room
            fixed[payee] = owed
            account.due += owed_cents
            if sums is None:
                for payer, cents in owed.items():
                    account_of(payer).billed += cents
        if sums is not None:
            for payer, cents in sums.of([fixed[p] for p in payees if p in fixed]).items():
                account_of(payer).billed += cents
    return fixed


def reoffer_blocked(
    lines: Lines, fixed: Lines, rank: Mapping[str, Day], account_of: Callable[[str], Account]
) -> list[Reoffer]:
    """Offer what `fixed` left of each payer's lines to its other payees, and book it.

    A payee that was cut is offered no more that month, so the passes come to an end.
    """
    passes: list[Reoffer] = []
    offered, open_ = lines, set(lines)
    while True:
        blocked: Counter[str] = Counter()
        for payee, owed in offered.items():
            if (taken := fixed.get(payee, {})) != owed:
                open_.discard(payee)
                blocked.update(
                    {payer: cents - taken.get(payer, 0) for payer, cents in owed.items()}
                )
        with_room = [payee for payee in sorted(open_) if account_of(payee).room()]
        offered = {}
        for payer, cents in (+blocked).items():
            weights = {payee: lines[payee][payer] for payee in with_room if payer in lines[payee]}
            for payee, part in split(cents, weights).items() if weights else ():
                if part:
                    offered.setdefault(payee, {})[payer] = part
        if not offered:
            return passes
        limits: dict[str, Limit] = {}
        fixed = fix_network_lines(offered, rank, account_of, limits)
        passes.append(Reoffer(dict(blocked), with_room, offered, limits, fixed))


def billed_by_service(
    credits: Iterable[tuple[Service, int]], rounds: list[Round]
) -> dict[str, int]:
    """The point-to-point credits that the funders had room for, split by what each earned."""
    granted_cents = sum(sum(one.granted.values()) for one in rounds)
    earned = {service.name: cents for service, cents in credits}
    return split(granted_cents, earned) if granted_cents else {}


def share_point_to_point(
    cents: int, funding_shares: Mapping[str, Exact], account_of: Callable[[str], Account]
) -> list[Round]:
    """Offer the credits to funders with room until credits or room run out, and book them."""
    rounds = []
    while cents:
        rooms = {funder: room for funder in funding_shares if (room := account_of(funder).room())}
        if not rooms:
            break
        with_room = {funder: funding_shares[funder] for funder in rooms}
        rounds.append(Round(cents, with_room, split(cents, with_room), rooms))
        for funder, granted in rounds[-1].granted.items():
            account_of(funder).due += granted
            cents -= granted
    return rounds


def status(upgrade: Upgrade, day: Day, totals: Totals) -> str:
    if totals.compensated_on:
        return "fully_compensated"
    if day >= upgrade.ends:
        return _ENDED[upgrade.cause]
    if day >= upgrade.abandoned:
        return _ENDED["abandonment"]
    return "crediting" if day >= upgrade.live_from else "not_in_service"
