"""How a row differs from a posted event, field by field."""

from ledger.core.doubts import ComparedCell
from ledger.core.errors import quoted
from ledger.events import row_marks
from ledger.store.entry import Entry

_MOST_ROWS_SHOWN = 5


def said(entry: Entry, *without: str) -> dict[str, object]:
    """An event's fields, less its row marks and those named."""
    return {k: v for k, v in entry.data.items() if k != row_marks.FIELD and k not in without}


def differences(old: Entry, new: Entry, *without: str) -> dict[str, tuple[object, object]]:
    was, now = said(old, *without), said(new, *without)
    return {n: (was.get(n), now.get(n)) for n in was | now if was.get(n) != now.get(n)}


def differences_told(old: Entry, new: Entry, *without: str) -> str:
    """Such as "its amount was 500.00 and is 550.00"."""
    changed = differences(old, new, *without)
    if new.event.keeps_the_rest:
        changed = {name: pair for name, pair in changed.items() if pair[1] is not None} or changed
    return "its " + "; ".join(_change(name, *values) for name, values in changed.items())


def cells_compared(last: Entry, row: Entry, posted: Entry) -> list[ComparedCell]:
    """A row's last upload, the row and the ledger's event, cell by cell."""
    was, now, corrected = said(last), said(row), differences(last, posted, "id")
    cells = []
    for name in was | now | corrected:
        ledger = _apart(*corrected[name])[1] if name in corrected else None
        cell = ComparedCell(name, *_apart(was.get(name), now.get(name)), ledger)
        # A list that is the same in all three may be very long.
        if not isinstance(was.get(name), list) or cell.was != cell.now or ledger:
            cells.append(cell)
    return cells


def described(entry: Entry) -> str:
    return ", ".join(f"{name} {_shown(value)}" for name, value in said(entry).items())


def _change(name: str, old: object, new: object) -> str:
    was, now = _apart(old, new)
    if isinstance(old, list) and isinstance(new, list):
        return f"{name} were {was} and are {now}"
    return f"{name} was {was} and is {now}"


def _apart(old: object, new: object) -> tuple[str, str]:
    """Two lists are shown without the rows that they share."""
    if isinstance(old, list) and isinstance(new, list):
        shared = set(map(str, old)) & set(map(str, new))
        old, new = ([row for row in rows if str(row) not in shared] for rows in (old, new))
    return _shown(old), _shown(new)


def _shown(value: object) -> str:
    if isinstance(value, list):
        more = ["..."] if len(value) > _MOST_ROWS_SHOWN else []
        return f"({', '.join([*map(_shown_row, value[:_MOST_ROWS_SHOWN]), *more])})"
    plain = isinstance(value, int) or str(value).strip("-.:0123456789T") == ""
    return "blank" if value is None else str(value) if plain else quoted(value)


def _shown_row(row: object) -> str:
    return " ".join(f"{k}={v}" for k, v in row.items()) if isinstance(row, dict) else quoted(row)
