"""Reading any table that is not a file of events, with the same tolerance and the same care."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from commands.intake import headings, scopes
from commands.intake.asking import Asker
from commands.intake.blocks import Block
from commands.intake.formats import decoding
from commands.intake.grid import Grid, key_of
from commands.intake.nearby import Column, Screening
from commands.intake.nearby.signs import SIDES
from commands.intake.options import FileOptions, Unreadable
from commands.intake.pipeline import Importer, Vocabulary, open_tables, read_tables
from commands.intake.splitting import NoHeadings, blocks_in
from commands.intake.values.cells import CellReader
from ledger.core.answers import Answers, weigh
from ledger.core.doubts import ACCEPT, Doubt
from ledger.core.errors import Fault, Refused, Source, quoted
from ledger.core.wording import Message, Option
from ledger.events import fields as f
from ledger.events.draft import MAX_FAULTS, Draft

_OR_MAP = Message(" To use the file's own, give {}.", Option("column", ("FIELD", "HEADING")))


def _read_flag(value: object) -> bool:
    if not isinstance(value, bool):
        raise f.Invalid(f"{quoted(value)} will not do.", "Write true or false.")
    return value


_READERS: dict[str, Callable[[object], Any]] = {
    **dict.fromkeys(("number", "factor", "percent"), f.read_number),
    **dict.fromkeys(("name", "party"), f.read_name),
    "money": f.read_money,
    "text": f.read_text,
    "date": f.read_date,
    "moment": f.read_moment,
    "month": f.read_month,
    "quarter": f.read_quarter,
    "flag": _read_flag,
}


class Field(NamedTuple):
    """A column to read. `kind` is the name of a `Kind`, or "flag".

    A required column must be there, and filled on every row unless `blanks` is set. `read`
    replaces the kind's own last step: it gets the tidied text, and may raise `Invalid`.
    """

    kind: str
    required: bool = True
    aliases: tuple[str, ...] = ()
    blanks: bool = False
    read: Callable[[Any], Any] | None = None
    # What the source writes for "no value".
    missing: tuple[str, ...] = ()
    # Headings that give it only if no other column does, the best first.
    fallbacks: tuple[str, ...] = ()
    # Told of a cell that cannot be read as its kind, in place of the kind's own remedy.
    remedy: str = ""


@dataclass
class Rows:
    """Rows without a fault, each with every field: None if it is blank or has no column."""

    rows: list[tuple[Source, dict[str, Any]]] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # The file's own heading for each field that it has.
    headings: dict[str, str] = field(default_factory=dict)
    answers: Answers = field(default_factory=Answers)
    # The text above the table.
    titles: list[str] = field(default_factory=list)

    def doubt(self, *doubts: Doubt) -> None:
        """Raise doubts. Each joins the faults, or the notes if the user has accepted its kind."""
        unanswered, notes = weigh(doubts, self.answers)
        self.faults += unanswered
        self.notes += notes

    def answer_to(self, doubt: Doubt) -> str | None:
        """Raise a doubt that the caller can also apply or skip."""
        verb = self.answers.to(doubt)
        if verb in (None, ACCEPT):
            self.doubt(doubt)
        else:
            self.notes.append(doubt.answered(verb))
        return verb

    def checked(self) -> "Rows":
        if self.faults:
            raise Refused(self.faults[:MAX_FAULTS])
        return self


def read_table(
    path: str | Path,
    fields: Mapping[str, Field | str],
    *,
    content: bytes | Grid | None = None,
    **options: Any,
) -> Rows:
    """Read text or a workbook into Decimals, dates and text. Faults are returned, not raised.

    Unanswered doubts are among them. A field named amount may come as debits and credits.

    `content` stands in for the file. `options` are those of `FileOptions`, such as
    `columns={"taken_mw": "Demand (MW)"}`.
    """
    name, given, draft = str(path), FileOptions(**options), Draft()
    found = Rows([], draft.faults, draft.notes, answers=given.answers())
    try:
        data: bytes | str | Grid = (
            content
            if isinstance(content, Grid)
            else decoding.content_of(name, content, given.encoding, draft.notes)
        )
        importers = importers_of(name, data, fields, given, draft, found)
    except Unreadable as error:
        needed = [n for n, spec in fields.items() if isinstance(spec, str) or spec.required]
        fault = error.fault
        if isinstance(error, NoHeadings) and needed:
            fault = fault._replace(remedy=f"Head its columns {', '.join(needed)}." + _OR_MAP)
        found.faults.append(fault)
        return found
    read_tables(name, importers, vocabulary_of(fields), Asker(found.answers, draft), draft)
    found.doubt(*draft.doubts)
    if not found.rows and not found.faults:
        found.faults.append(Fault(Source(name), "", "It has no rows.", "Check the file."))
    return found


class FieldImporter(Importer):
    """Reads a table of the wanted fields into `found`."""

    def __init__(self, block: Block, wanted: Mapping[str, Field], found: Rows) -> None:
        self.block, self._wanted, self._found = block, wanted, found
        for name, spec in wanted.items():
            fallbacks = (key for key in map(key_of, spec.fallbacks) if key in block.keys)
            if key_of(name) not in block.keys and (key := next(fallbacks, None)):
                block.keys[block.keys.index(key)] = key_of(name)
        columns = {
            key_of(name): Column(name, spec.kind, spec.kind == "money" and spec.read is None)
            for name, spec in wanted.items()
        }
        self.columns = {at: columns[key] for at, key in enumerate(block.keys) if key in columns}

    def read(self, table: Screening, tell: Callable[[int], None]) -> None:
        self._found.titles += self.block.titles
        if columns := _columns(self.block, self._wanted, self._found):
            _read_block(self.block, columns, self._wanted, table.cells, self._found)


def importers_of(
    name: str,
    data: bytes | str | Grid,
    fields: Mapping[str, Field | str],
    given: FileOptions,
    draft: Draft,
    found: Rows,
    first_rows: int | None = None,
) -> list[FieldImporter]:
    wanted, words = _specs(fields), vocabulary_of(fields)
    known = headings.with_mapped(known_headings(wanted), given)
    blocks = blocks_in(name, data, known, given, draft, first_rows)
    scopes.take_options(blocks, given)
    importers = [FieldImporter(block, wanted, found) for block in open_tables(blocks, words, draft)]
    # A word may be for the name in an option, such as a meter's customer.
    draft.notes += scopes.unused(blocks, replace(given, words={}))
    return importers


def known_headings(wanted: Mapping[str, Field]) -> dict[str, str]:
    """The kind of value under each heading that can show which row has the headings."""
    words = vocabulary_of(wanted)
    fallbacks = {key_of(word): spec.kind for spec in wanted.values() for word in spec.fallbacks}
    aliases = {alias: words.kinds[key] for alias, key in words.aliases.items()}
    return (SIDES if "amount" in wanted else {}) | fallbacks | aliases | {**words.kinds}


def _specs(fields: Mapping[str, Field | str]) -> dict[str, Field]:
    return {name: Field(spec) if isinstance(spec, str) else spec for name, spec in fields.items()}


def vocabulary_of(fields: Mapping[str, Field | str]) -> Vocabulary:
    wanted = {key_of(name): spec for name, spec in _specs(fields).items()}
    aliases = {key_of(alias): key for key, spec in wanted.items() for alias in spec.aliases}
    return Vocabulary({key: spec.kind for key, spec in wanted.items()}, aliases)


def _columns(block: Block, wanted: Mapping[str, Field], found: Rows) -> dict[str, int]:
    """Each field's column, or nothing if the headings have a fault."""
    names = {key_of(name): name for name in wanted}
    used = {at: names[key] for at, key in enumerate(block.keys) if key in names}
    absent = [name for name in wanted if name not in used.values()]
    unused = [at for at in range(len(block.keys)) if at not in used]
    faults, notes = headings.account_for(block, unused, absent)
    faults += headings.doubled(block, used)
    for name in absent:
        if wanted[name].required:
            remedy = f"The headings are {', '.join(map(quoted, block.headings[:60]))}." + _OR_MAP
            faults.append(Fault(block.source, name, "No column has this heading.", remedy))
    found.faults += faults
    found.notes += notes
    found.headings |= {name: block.headings[at] for at, name in used.items()}
    return {} if faults else {name: at for at, name in used.items()}


def _read_block(
    block: Block,
    columns: Mapping[str, int],
    wanted: Mapping[str, Field],
    cells: CellReader,
    found: Rows,
) -> None:
    values = []
    for name, at in columns.items():
        distinct, spec = block.distinct[at], wanted[name]
        changes = cells.changes(block, at, spec.kind, distinct) | dict.fromkeys(spec.missing)
        typed = {cell: _typed(changes.get(cell, cell), spec) for cell in distinct}
        values.append(map(typed.__getitem__, block.columns[at]))
    nothing = dict.fromkeys(wanted)
    for line, row in zip(block.lines, zip(*values, strict=True), strict=True):
        source, fields = block.at(line), dict(zip(columns, row, strict=True))
        if f.Invalid not in map(type, row):
            found.rows.append((source, nothing | fields))
        elif len(found.faults) >= MAX_FAULTS:
            return
        else:
            found.faults += [
                Fault(source, name, value.problem, value.remedy)
                for name, value in fields.items()
                if isinstance(value, f.Invalid)
            ]


def _typed(value: Any, spec: Field) -> Any:
    if value is None and spec.required and not spec.blanks:
        return f.Invalid("It is blank.", "Fill it in, or delete the row.")
    if isinstance(value, f.Invalid) and spec.remedy:
        return f.Invalid(value.problem, spec.remedy)
    if value is None or isinstance(value, f.Invalid):
        return value
    try:
        return (spec.read or _READERS[spec.kind])(value)
    except f.Invalid as error:
        return f.Invalid(error.problem, error.remedy)
