"""A MATPOWER case is a MATLAB program. This finds its tables as MATLAB would leave them.

    mpc.branch = [1 2 0 0.1 ...];             sets a table, in place of any before
    mpc.branch = [mpc.branch; 1 3 0 0.2];     adds rows to it
    mpc.branch(1, 4) = 0.5;                   is not run, so the user is asked

powerio alone would take each table's first rows, and the rows inside a block comment too.
"""

import re
from collections.abc import Iterator
from itertools import starmap
from typing import NamedTuple

from commands.intake.options import Unreadable
from ledger.core.errors import Source, quoted

# The fields that bear on a DC power flow, and that powerio needs.
_TABLES = "baseMVA", "bus", "gen", "branch"
# A quote straight after a value transposes it, and opens no text.
_TEXT_OR_COMMENT = re.compile(r"""(?<![\w\])}.'])'(?:[^']|'')*+'|"[^"]*"|([%#]|\.\.\.).*""")
_BRACKET = re.compile(r"[\[\](){}]")
_BRACKET_OR_END = re.compile(r"[\[\](){};,\n]")
_CASE = re.compile(r"(\w+)\.bus\s*=")
_ASSIGNMENT = re.compile(r"(?s)(\w+|\[[\w\s,~]*\])(?:\.(\w+))?\s*+([({.][^=]*)?=(?!=)\s*(.*)")
_HARMLESS = "end", "endfunction", "define_constants"
# Stands for the line's end after "...", so that lines can still be counted.
_CONTINUED = "\r"
# Each line that adds a table to itself doubles it.
_MOST_ROWS = 2_000_000


class Plain(NamedTuple):
    text: str
    # Each statement that was not run and may change the tables, with what to say of it.
    unread: list[tuple[Source, str]]


def plain_matlab(name: str, lines: list[str]) -> Plain:
    """Or raise Unreadable."""
    statements = list(_statements(name, "".join(_code(lines))))
    case = next((match[1] for _, one in statements if (match := _CASE.match(one))), "mpc")
    tables: dict[str, list[str]] = {}
    unread = []
    for source, statement in statements:
        word, assignment = statement.split()[0], _ASSIGNMENT.fullmatch(statement)
        if word in ("function", "return") and tables:
            break
        if word == "function" or statement in _HARMLESS:
            continue
        if assignment is None:
            unread.append((source, f"The statement {quoted(statement)} is not evaluated."))
            continue
        variables, field, index, value = assignment.groups()
        if case not in re.findall(r"\w+", variables) or field not in (*_TABLES, None):
            continue
        if field and not index and (rows := _rows(value, case, tables)) is not None:
            tables[field] = rows
            _check_widths(source, field, rows)
        elif tables or field:
            target = f"{case}.{field}" if field else case
            unread.append((source, f"This assignment to {target} is not evaluated."))
    if unread and len(tables) < len(_TABLES):
        raise Unreadable(*unread[0], "Write its tables as plain numbers, as savecase does.")
    return Plain("".join(starmap(_written, tables.items())), unread)


def _code(lines: list[str]) -> Iterator[str]:
    """Each line with its end, and without its comments or the words between its quotes."""
    depth = 0
    for line in lines:
        bare = line.strip()
        depth += bare in ("%{", "#{")
        if depth:
            depth -= bare in ("%}", "#}")
            yield _CONTINUED
        else:
            code = _TEXT_OR_COMMENT.sub(_in_place_of, line)
            yield code if code.endswith(_CONTINUED) else code + "\n"


def _in_place_of(match: re.Match[str]) -> str:
    return {None: "''", "...": _CONTINUED}.get(match[1], "")


def _statements(name: str, code: str) -> Iterator[tuple[Source, str]]:
    """A statement ends at a semicolon, a comma or a line's end that is outside all brackets."""
    start, at, depth, line = 0, 0, 0, 1
    while mark := (_BRACKET if depth else _BRACKET_OR_END).search(code, at):
        at = mark.end()
        if mark[0] in "[({":
            depth += 1
        elif mark[0] in "])}":
            depth -= 1
        else:
            written = code[start:at]
            if statement := written[:-1].strip():
                yield Source(name, line + _lines_in(written.partition(statement)[0])), statement
            line, start = line + _lines_in(written), at
    if code[start:].strip():
        problem = "The brackets of this statement do not close, so it may have been cut short."
        raise Unreadable(Source(name, line), problem, "Mend it, or copy the file again.")


def _lines_in(code: str) -> int:
    return code.count("\n") + code.count(_CONTINUED)


def _rows(value: str, case: str, tables: dict[str, list[str]]) -> list[str] | None:
    """The rows of a number or of a matrix, which may take in a table. None for anything else."""
    is_matrix = value.startswith("[") and value.endswith("]")
    if not is_matrix and not re.fullmatch(r"[\d.eE+-]+", value):
        return None
    rows: list[str] = []
    for written in re.split(r"[;\n]", value[1:-1] if is_matrix else value):
        row = " ".join(written.replace(",", " ").split())
        row = row[1:-1].strip() if row.startswith("[") and row.endswith("]") else row
        if row.startswith(f"{case}.") and row.partition(".")[2] in tables:
            rows += tables[row.partition(".")[2]]
        elif f"{case}." in row or _BRACKET.search(row):
            return None
        elif row:
            rows.append(row)
        if len(rows) > _MOST_ROWS:
            return None
    return rows


def _check_widths(source: Source, table: str, rows: list[str]) -> None:
    """MATLAB refuses such a table. A missing cell would move the reactance to another column."""
    for number, row in enumerate(rows, 1):
        if row.count(" ") != rows[0].count(" "):
            problem = (
                f"Row {number:,} of the table {table} has {len(row.split())} cells, and its first "
                f"has {len(rows[0].split())}."
            )
            raise Unreadable(source, problem, "Give each row the same columns, as plain numbers.")


def _written(table: str, rows: list[str]) -> str:
    body = ";\n".join(rows)
    return f"mpc.{table} = {body};\n" if table == "baseMVA" else f"mpc.{table} = [\n{body}\n];\n"
