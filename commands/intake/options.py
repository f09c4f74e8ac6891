"""The reading options, and the limits on what is read."""

from collections.abc import Sequence
from typing import Annotated
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from commands.catalog.action import EventReading, Text
from ledger.core.caching import cached_property
from ledger.core.errors import Fault, LedgerError, Source, quoted
from ledger.core.names import folded
from ledger.core.progress import tell
from ledger.events.fields import Kind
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


class FileOptions(EventReading):
    """The options of `gridledger post`. `columns` maps a field to the file's headings for it."""

    save_layout: Text = None
    # The ledger's layouts, newest first.
    saved: Annotated[Sequence[LayoutSaved], Kind("events")] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            b" ".decode(self.encoding or "utf-8", "ignore")
        except (LookupError, ValueError):
            problem = f"There is no encoding {quoted(self.encoding)}."
            raise LedgerError(f"{problem} Use a name such as cp1250.") from None
        self.zone()

    @property
    def mapped(self) -> list[tuple[str, str]]:
        """Each field with each heading that is mapped to it."""
        return [(name, heading) for name, given in self.columns.items() for heading in given]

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
