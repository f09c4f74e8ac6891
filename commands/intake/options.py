"""The reading options, and the limits on what is read."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ledger.core.caching import cached_property
from ledger.core.doubts import read_kinds
from ledger.core.errors import Fault, LedgerError, Source, quoted
from ledger.core.names import folded
from ledger.core.progress import tell
from ledger.events.layouts import LayoutSaved

MAX_FILE_BYTES = 2**30
# A model of 100,000 buses has about 60 MB.
MAX_MODEL_BYTES = 2**28
MAX_UNPACKED_BYTES = 2**31
# A sheet's XML packs about ten to one. Only a file made to exhaust memory comes near this.
MAX_PACKING_RATIO = 200
MAX_SHEET_CELLS = 50_000_000
MAX_COLUMNS = 1000
# The lines that continue one BAI2 record.
MAX_CONTINUATIONS = 1000
MAX_TITLE_ROWS = 50
MAX_JSON_DEPTH = 20


@dataclass(frozen=True)
class FileOptions:
    """The options of `gridledger post`. `columns` maps a field to the file's headings for it."""

    type: str | None = None
    day_first: bool = False
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    timezone: str | None = None
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    ignore: Collection[str] = ()
    # A cell's text, or a sheet's name, and what to read in its place.
    words: Mapping[str, str] = field(default_factory=dict)
    # Kinds of doubt: those to take as read, to change as they propose, and to leave out.
    accept: Collection[str] = ()
    apply: Collection[str] = ()
    skip: Collection[str] = ()
    layout: str | None = None
    save_layout: str | None = None
    # The ledger's layouts, newest first.
    saved: Sequence[LayoutSaved] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, "point", "comma"):
            raise LedgerError(f"{quoted(self.decimal)} is no decimal mark. Use point or comma.")
        try:
            b" ".decode(self.encoding or "utf-8", "ignore")
        except (LookupError, ValueError):
            problem = f"There is no encoding {quoted(self.encoding)}."
            raise LedgerError(f"{problem} Use a name such as cp1250.") from None
        self.zone()
        for name in ("accept", "apply", "skip"):
            object.__setattr__(self, name, read_kinds(getattr(self, name)))

    @property
    def mapped(self) -> list[tuple[str, str]]:
        """Each field with each heading that is mapped to it."""
        return [
            (name, heading)
            for name, given in self.columns.items()
            for heading in ([given] if isinstance(given, str) else given)
        ]

    def reworded(self, text: str) -> str:
        return self._words.get(folded(text), text)

    @cached_property
    def _words(self) -> dict[str, str]:
        return {folded(text): meaning for text, meaning in self.words.items()}

    def zone(self) -> ZoneInfo | None:
        try:
            return ZoneInfo(self.timezone) if self.timezone else None
        except (ZoneInfoNotFoundError, ValueError, OSError):
            problem = f"There is no time zone {quoted(self.timezone)}."
            raise LedgerError(f"{problem} Use a name such as America/Chicago.") from None


def tell_read(file: str, share: float) -> None:
    tell(f"Reading {file}", round(share * 1000), 1000)


class Unreadable(Exception):
    """A fault that ends the reading of one file."""

    def __init__(self, source: Source, problem: str, remedy: str) -> None:
        super().__init__(problem)
        self.fault = Fault(source, "", problem, remedy)
