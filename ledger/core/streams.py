"""A stream is the events about one thing. Its id is "kind/name", such as "upgrade/U1"."""

from collections.abc import Iterable


class StreamKind(str):
    """A kind is stored with each event, so it never changes."""

    __slots__ = ()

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
