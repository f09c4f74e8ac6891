"""A snapshot is the subledger's state at a quarter's end, so that earlier days need not be read.

It holds what the fold holds and nothing else: the open lines, their totals, each account with its
interest and plans, and the differences not yet billed. The fold from an empty one is a full replay.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import msgspec

from ledger.core.days import ALWAYS, Day
from ledger.subledger.rules.account import Account
from ledger.subledger.rules.entries import AccountEntry
from ledger.subledger.rules.interest import Interest, Terms
from ledger.subledger.rules.lines import Flow, OpenLines
from ledger.subledger.rules.replay import AccountReplay
from projections.subledger.differences import CreditDifference, UnbilledCharges
from projections.subledger.totals import StoredTotals


class _StoredAccount(NamedTuple):
    account: Account
    interest: Interest


_ACCOUNT = msgspec.json.Decoder(_StoredAccount)
FlowsLines = list[tuple[Flow, OpenLines]]


class Snapshot(msgspec.Struct):
    """`first` is the day after it. Each account stays as JSON until it is replayed."""

    first: Day = ALWAYS
    credit_lines: FlowsLines = []
    charge_lines: FlowsLines = []
    totals: StoredTotals = msgspec.field(default_factory=StoredTotals)
    accounts: dict[str, msgspec.Raw] = {}
    credit_differences: list[CreditDifference] = []
    charges: UnbilledCharges = msgspec.field(default_factory=UnbilledCharges)
    # The present spelling of each party that has had another.
    spellings: dict[str, str] = {}

    @property
    def day(self) -> Day:
        return self.first - 1

    def replay(
        self, party: str, entries: Iterable[AccountEntry], terms: Terms | None
    ) -> AccountReplay:
        """Of a party's later entries, from its account here."""
        stored = self.accounts.get(party)
        return AccountReplay(entries, terms, *(_ACCOUNT.decode(stored) if stored else ()))


EMPTY = Snapshot()


def stored_account(replay: AccountReplay) -> msgspec.Raw:
    account = msgspec.structs.replace(replay.account, applications=[])
    return msgspec.Raw(msgspec.json.encode((account, replay.interest)))


def stored_lines(lines: Mapping[Flow, OpenLines]) -> FlowsLines:
    return [(flow, lines[flow]) for flow in sorted(lines)]
