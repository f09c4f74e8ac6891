"""The reading options, and the limits on what is read."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, Self
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from commands.catalog.action import Answering, EventReading
from commands.catalog.values import REPEATED
from commands.intake.grid import key_of
from ledger.core.caching import cached_property
from ledger.core.errors import Fault, LedgerError, Source, quoted
from ledger.core.names import folded
from ledger.core.progress import tell

MAX_FILE_BYTES = 2**30
# A model of 100,000 buses has about 60 MB.
MAX_MODEL_BYTES = 2**28
# A bank's report of a busy year has a few MB.
MAX_REPORT_BYTES = 50 * 2**20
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
    """How a file or one of its tables is read. `columns` maps a field to its headings."""

    def __post_init__(self) -> None:
        super().__post_init__()
        try:
            b" ".decode(self.encoding or "utf-8", "ignore")
        except (LookupError, ValueError):
            problem = f"There is no encoding {quoted(self.encoding)}."
            raise LedgerError(f"{problem} Use a name such as cp1250.") from None
        self.zone()

    @classmethod
    def from_pairs(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        """The reverse of `pairs`."""
        kinds, values = cls._lasting(), dict[str, Any]()
        for name, value in pairs:
            if name in kinds:
                values[name] = [*values.get(name, ()), value] if kinds[name] in REPEATED else value
        return cls(**values)

    def pairs(self) -> Iterator[tuple[str, str]]:
        """What a layout can keep, as each option's name with one value as it would be typed."""
        for name in self._lasting():
            match self.mapped if name == "columns" else getattr(self, name):
                case Mapping() as given:
                    yield from sorted((name, "=".join(pair)) for pair in given.items())
                case [*several]:
                    texts = (one if isinstance(one, str) else "=".join(one) for one in several)
                    yield from sorted({(name, text) for text in texts})
                case given if given:
                    yield name, "true" if given is True else given

    @classmethod
    def _lasting(cls) -> dict[str, str]:
        passing = {"layout", *(one.name for one in Answering.options())}
        return {one.name: one.kind for one in cls.options() if one.name not in passing}

    def over(self, saved: "FileOptions") -> Self:
        """With the saved options wherever these say nothing."""
        taken = {key_of(heading) for heading in (*self.ignore, *(h for _, h in self.mapped))}
        columns = {
            name: own
            for name, headings in saved.columns.items()
            if (own := tuple(heading for heading in headings if key_of(heading) not in taken))
        }
        single = (name for name, kind in self._lasting().items() if kind not in REPEATED)
        return replace(
            self,
            **{name: getattr(self, name) or getattr(saved, name) for name in single},
            columns={**columns, **self.columns},
            ignore=(*self.ignore, *(one for one in saved.ignore if key_of(one) not in taken)),
            words={**saved.words, **self.words},
            fixed={**saved.fixed, **self.fixed},
        )

    @property
    def style(self) -> tuple[bool, str | None]:
        """What was said of how dates and figures are written."""
        return self.day_first, self.decimal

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
