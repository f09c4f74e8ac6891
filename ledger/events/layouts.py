"""How a desk writes its files, kept so that next month's needs no option."""

from typing import Annotated, Any, ClassVar

from ledger.core.names import folded
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event, Part

LAYOUT = StreamKind("layout", Stale.NOTHING)
BANK_REPORTS = "bank reports"


class SavedOption(Part):
    """An answer's option is its verb, and its value the very cause that it answered."""

    option: f.Name
    value: f.Text


class SavedTable(Part):
    # A digest of the set of its headings, and their keys with spaces between.
    headings: f.Text
    columns: f.Text | None = None
    sheet: f.Text | None = None
    # They are added to those of the whole layout.
    options: tuple[SavedOption, ...] = ()


class LayoutSaved(Event, name="LayoutSaved"):
    """The options that read tables with certain headings. A later one replaces its namesake."""

    from_desk: ClassVar[bool] = False
    instead: ClassVar[str] = "Save another layout under its name."
    setting_for = ()
    example: ClassVar[dict[str, Any]] = {
        "layout": "bank",
        "tables": [{"headings": "5f1c0a9be2d47731"}],
        "options": [{"option": "columns", "value": "payee=Beneficiary"}],
    }

    layout: f.Name
    tables: tuple[SavedTable, ...]
    options: tuple[SavedOption, ...] = ()
    # What it is for, if that is not events: BANK_REPORTS.
    reads: f.Name | None = None
    # Format 2 counted restatements here. Nothing reads it.
    revision: Annotated[int, f.whole(0, 10**6), f.Kind("number")] = 0

    def stream(self) -> str:
        return LAYOUT.of(folded(self.layout))
