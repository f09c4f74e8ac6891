"""A stream is the events about one thing. Its id is "kind/name", such as "upgrade/U1"."""

from collections.abc import Iterable
from enum import Flag, auto
from typing import Self

from ledger.subjects import parts


class Stale(Flag):
    """What an event can put out of date in the cache, from its own day on."""

    NOTHING = 0
    # The credits on the upgrades that it bears on, and so their lines.
    CREDITS = auto()
    # The charges of the other tariffs.
    CHARGES = auto()
    # Which payouts stand, and which payments came back.
    PAYOUTS = auto()
    # The account of the party that its stream is named for, or every party's.
    ACCOUNT = auto()
    ACCOUNTS = auto()
    # The disputes and the bad debts.
    HOLDS = auto()
    # What was invoiced.
    INVOICES = auto()
    # With any of those: it can reach back before its own day.
    EARLIER = auto()
    TARIFFS = CREDITS | CHARGES


DECLARED: dict[str, Stale] = {}


class StreamKind(str):
    """A kind is stored with each event, so it never changes.

    Where a kind is defined, it declares what its events and their reversals make stale.
    """

    __slots__ = ()

    def __new__(cls, name: str, stale: Stale | None = None) -> Self:
        if stale is not None:
            DECLARED[name] = stale
        return super().__new__(cls, name)

    def of(self, name: str) -> str:
        return self + "/" + name

    def holds(self, stream: str) -> bool:
        return kind_of(stream) == self

    def names_in(self, streams: Iterable[str]) -> set[str]:
        """The names of those streams that are of this kind."""
        return {name_of(stream) for stream in streams if self.holds(stream)}

    @property
    def span(self) -> tuple[str, str]:
        """Its streams' ids sort from the first of these up to the second."""
        return f"{self}/", f"{self}{chr(ord('/') + 1)}"


def made_stale_by(stream: str) -> Stale:
    """It loads every subject's events only if it must, since that slows a command's start."""
    if (kind := kind_of(stream)) not in DECLARED:
        parts("ledger.{}.events")
    return DECLARED[kind]


def kind_of(stream: str) -> str:
    return stream.partition("/")[0]


def name_of(stream: str) -> str:
    return stream.partition("/")[2]


def monthly(month: str, thing: str) -> str:
    """The name of the stream of one month of something, such as a customer's meter data."""
    return f"{month}/{thing}"


def month_in(name: str) -> str:
    """The month of a `monthly` name."""
    return name.partition("/")[0]
