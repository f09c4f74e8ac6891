"""Rule 9: closing an account's room on the end date."""

from collections.abc import Callable
from typing import NamedTuple

from ledger.core.money import ZERO, Exact, round_half_up
from ledger.crediting.rules.account import Account, Totals
from ledger.crediting.rules.model import Upgrade
from ledger.crediting.rules.readings import ROLL_IN_PAYS


class Closing(NamedTuple):
    before: Totals
    overpaid_cents: int
    room_cents: int
    rolled_in_cents: int
    written_off_cents: int


def built_part(account: Totals) -> Exact:
    if account.built <= 0:
        return ZERO
    return Exact(account.built, account.built + max(0, account.billed - account.adjusted))


def built_part_cents(room_cents: int, account: Account) -> int:
    """The part of the room that was paid to build the upgrade, not to use it (Z2 VI)."""
    return round_half_up(room_cents * built_part(account.totals()))


def paid_ahead_cents(account: Account, paid_by_hand: Callable[[], int]) -> int:
    """Cash beyond the credits due, as far as there is room, and only if it was paid by hand.

    What a payout or `pay` sent was for invoiced lines, and resettlement takes back any excess.
    """
    cents = min(max(0, account.received - account.due), account.room())
    return cents and min(cents, max(0, paid_by_hand()))


def close(account: Account, upgrade: Upgrade, paid_by_hand: Callable[[], int]) -> Closing:
    """The owner pays the built part at a roll-in; the rest is written off (Z2 II.3, VI)."""
    before, overpaid = account.totals(), paid_ahead_cents(account, paid_by_hand)
    account.due += overpaid
    room = account.room()
    if upgrade.rolled_in:
        whole = upgrade.choice(ROLL_IN_PAYS, upgrade.ends) == "whole_room"
        account.rolled_in = room if whole else built_part_cents(room, account)
    account.written_off = room - account.rolled_in
    account.principal -= room
    return Closing(before, overpaid, room, account.rolled_in, account.written_off)


def restate_write_off(account: Account, cents: int) -> int:
    """Room that opens after the end is lost too, and a sum that uses it makes the loss good."""
    change = max(cents, -account.written_off)
    account.written_off += change
    account.principal -= change
    return change


def roll_in_received_cents(account: Account) -> int:
    """Cash beyond the credits due pays the roll-in. That much of it becomes a credit instead."""
    return min(max(0, account.received - account.due), account.rolled_in)
