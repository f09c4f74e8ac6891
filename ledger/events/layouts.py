"""How a desk writes its files, kept so that next month's needs no option."""

from typing import Annotated, Any, ClassVar

from ledger.core.names import folded
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event, Part

LAYOUT = StreamKind("layout", Stale.NOTHING)


class SavedTable(Part):
    # A digest of the set of its headings.
    headings: f.Text


class SavedOption(Part):
    option: f.Name
    value: f.Text


class LayoutSaved(Event, name="LayoutSaved"):
    """The options that read files with certain headings. A later one replaces its namesake."""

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
    # Format 2 counted restatements here. Nothing reads it.
    revision: Annotated[int, f.whole(0, 10**6), f.Kind("number")] = 0

    def stream(self) -> str:
        return LAYOUT.of(folded(self.layout))
