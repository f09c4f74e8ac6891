"""How a desk writes its files, kept so that next month's needs no option."""

from typing import Annotated, Any, ClassVar

from ledger.core.names import folded
from ledger.core.streams import Stale, StreamKind
from ledger.events import fields as f
from ledger.events.base import Event, Part

LAYOUT = StreamKind("layout", Stale.NOTHING)
BANK_REPORTS = "bank reports"


class SavedOption(Part):
    """One option of a layout.

    Fields:
        option: This names the option. For the answer to a doubt, it is the answer's verb.
        value: The option has this value. For an answer, it is the very cause that was answered.
    """

    option: f.Name
    value: f.Text


class SavedTable(Part):
    """One table that a layout reads.

    Fields:
        headings: This is a digest of the table's headings.
        columns: These are the headings in lower case, with spaces between.
        sheet: The table is on this sheet.
        options: These options are for this table alone, and add to those of the whole layout.
    """

    headings: f.Text
    columns: f.Text | None = None
    sheet: f.Text | None = None
    options: tuple[SavedOption, ...] = ()


class LayoutSaved(Event, name="LayoutSaved"):
    """The desk saved the options that read tables with certain headings.

    Posting files posts one when it is asked to save a layout, and so does the portal's “Remember
    this layout”. A later layout of the same name replaces it.

    Fields:
        layout: The layout has this name.
        tables: There is one row for each table.
        options: Each row is an option for all of the tables.
        reads: It is `bank reports` for a layout that `bank import` saved and alone uses.
    """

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
    reads: f.Name | None = None
    revision: Annotated[int, f.whole(0, 10**6), f.Kind("number")] = 0

    def stream(self) -> str:
        return LAYOUT.of(folded(self.layout))
