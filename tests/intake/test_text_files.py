"""Delimited text and JSON: encodings, the rows round a table, headings and limits."""

import csv
import gzip
import io
import json
import os
import random
from itertools import starmap
from pathlib import Path

import pytest

from commands.catalog.values import File
from commands.intake import Field, read_files, read_table
from commands.intake.options import MAX_FILE_BYTES
from ledger.core.errors import LedgerError
from ledger.events.draft import MAX_FAULTS, Draft
from tests.support.events import case_events, paid
from tests.support.files import PAYMENT, fields_of, places, read, told

ROW = "CreditPaid,2007-02-15,U1,Énergie,12.50\n"
MEANT = {"date": "2007-02-15", "upgrade": "U1", "payee": "Énergie", "amount": "12.50"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(("delimiter", "end"), [(",", "\r\n"), (";", "\r"), ("\t", "\n")])
def test_joined_files_are_read_in_any_encoding_and_delimiter(encoding, delimiter, end):
    saved = (PAYMENT + ROW).replace(",", delimiter).replace("\n", end).encode(encoding)
    draft = read(saved + saved)
    assert fields_of(draft) == [MEANT, MEANT]
    assert [source.line for source, _ in draft.rows()] == [2, 4]
    assert ("Windows-1252" in told(draft)) == (encoding == "cp1252")


def test_joined_files_may_differ_in_their_columns():
    other = "Payee,AMOUNT ($),Event Type, Upgrade ,Date\nÉnergie,12.50,credit_paid,U1,2007-02-15\n"
    assert fields_of(read(PAYMENT + ROW + other)) == [MEANT, MEANT]


def test_titles_blanks_totals_and_remarks_are_skipped_and_reported():
    draft = read(
        f"Payments, March\n\n{PAYMENT}{ROW},,,,\n{ROW}Total,,,,25.00\nPrinted by the bank\n"
    )
    assert fields_of(draft) == [MEANT, MEANT]
    assert draft.notes == [
        "f.csv: skipped the title on line 1.",
        "f.csv: skipped the totals on line 7.",
        "f.csv: skipped the remark on line 8.",
    ]


@pytest.mark.parametrize("label", ["Grand total", ""])
def test_a_total_that_differs_from_its_rows_is_pointed_out(label):
    draft = read(f"{PAYMENT}{ROW}{ROW}{label},,,,37.50\n")
    assert "is 37.50, but its rows add up to 25.00" in told(draft)


def test_a_party_named_total_is_not_a_totals_row():
    assert fields_of(read(PAYMENT + ROW.replace("Énergie", "Total")))[0]["payee"] == "Total"
    table = read_table("t", {"party": "party", "n": "money"}, content=b"party,n\nTotal Gas,1\n")
    assert table.rows[0][1]["party"] == "Total Gas"


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (ROW + PAYMENT + ROW, 1),
        (PAYMENT + "CreditPaid,2007-02-15,U1,P,1,234.50\n", 2),
        ("type,date,upgrade,payee,amount,note\nCreditPaid,2007-02-15,U1,P,1,234.50,\n", 2),
        (PAYMENT + ROW + 'CreditPaid,2007-02-15,U1,"P,1\n' + ROW, 3),
        (PAYMENT + ROW + ROW.replace(",", ";"), 3),
        (PAYMENT + ROW + "CreditPaid,2007-02-15,U1\n" + ROW, 3),
        (PAYMENT + ROW.replace("U1", "U" * 200_000), 2),
        (PAYMENT + ROW.replace("U1", "U\0"), 2),
    ],
    ids=range(8),
)
def test_a_row_that_does_not_fit_the_table_is_refused_at_its_line(text, line):
    assert {at for at, _ in places(read(text))} == {line}


def test_a_row_is_known_by_its_first_line_after_a_cell_of_several():
    draft = read(PAYMENT[:-1] + ",note\n" + ROW[:-1] + ',"a\nb"\n' + ROW.replace("12.50", "x"))
    assert places(draft) == [(4, "amount")]


@pytest.mark.parametrize("heading", ["payr", "Payer code", "customer"])
def test_a_heading_that_looks_meant_for_a_field_is_refused_until_the_user_decides(heading):
    text = f"date,upgrade,payee,amount,{heading}\n2007-02-15,U1,Énergie,12.50,A\n"
    assert "Did you mean 'payer'?" in read(text, type="CreditPaid").faults[0].remedy
    mapped = read(text, type="CreditPaid", columns={"payer": heading})
    assert fields_of(mapped) == [MEANT | {"payer": "A"}]
    ignored = read(text, type="CreditPaid", ignore=[heading])
    assert fields_of(ignored) == [MEANT]
    assert f"ignored the column '{heading}'" in told(ignored)


def test_every_ignored_column_is_named():
    draft = read(PAYMENT[:-1] + ",Bank,\n" + ROW[:-1] + ",7,x\n")
    assert fields_of(draft) == [MEANT]
    assert draft.notes == ["f.csv: ignored the columns 'Bank', G (no heading)."]


def test_a_cell_under_another_type_s_heading_is_refused():
    text = "type,date,upgrade,payee,amount,sponsor\nRollIn,2009-01-01,U1,,5,\n" + ROW[:-1] + ",S\n"
    assert places(read(text)) == [(2, "amount"), (3, "sponsor")]


def test_a_missing_or_doubled_column_is_one_fault():
    assert places(read("type,date\n" + "RollIn,2009-01-01\n" * 3)) == [(1, "upgrade")]
    assert places(read(PAYMENT[:-1] + ",Amount\n" + ROW[:-1] + ",3\n")) == [(1, "amount")]
    assert "--type RollIn" in told(read("date,upgrade\n2009-01-01,U1\n"))


@pytest.mark.parametrize("name", ["history-a", "history-b"])
def test_a_whole_history_reads_the_same_from_one_mixed_csv_as_from_its_fields(name):
    events, expected, out = case_events(name), Draft(), io.StringIO()
    rows = [
        {k: v for k, v in (event | impact).items() if k != "impacts"}
        for event in events
        for impact in event.get("impacts") or [{}]
    ]
    writer = csv.DictWriter(out, list({key: None for row in rows for key in row}))
    writer.writeheader()
    writer.writerows(rows)
    for event in events:
        expected.add(None, event)
    assert fields_of(read(out.getvalue())) == fields_of(expected)


@pytest.mark.parametrize(
    "shape",
    ["{0}\n{0}", "[{0},{0}]", "[\n{0},\n{0}\n]\n", '{{"events": [{0}, {0}]}}', "[{0}]\n[{0}]"],
)
@pytest.mark.parametrize("indent", [None, 2])
def test_json_may_be_lines_or_a_list_and_its_numbers_are_exact(shape, indent):
    event = json.dumps(paid("X", type="credit paid"), indent=indent)
    draft = read(shape.format(event.replace('"X"', "999999999999.99")), "body")
    assert [e["amount"] for e in fields_of(draft)] == ["999999999999.99"] * 2


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ('1, "amount": 2', "given twice"),
        ("NaN", "not a number"),
        ("-Infinity", "not a number"),
        ("[" * 30 + "]" * 30, "nested more than 20"),
        ("[" * 100_000, "nested more than 20"),
        ("9" * 5000, "absurdly large"),
        ("1e" + "9" * 30, "absurdly large"),
        ("1,", "not valid JSON"),
    ],
    ids=range(8),
)
@pytest.mark.parametrize("shape", ["{}\n{}\n", "[{},\n{}]"])
def test_bad_json_is_refused_at_its_line(value, words, shape):
    good = json.dumps(paid("1"))
    (fault,) = read(shape.format(good, good.replace('"1"', value)), "f.json").faults
    assert fault.source.line == 2
    assert words in fault.problem


def test_a_json_list_that_is_cut_short_is_refused():
    assert "cut short" in told(read(json.dumps([paid("1")])[:-1]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "old .xls"),
        (gzip.compress(b"a"), "gzip"),
        (b"PK\x03\x04 and no more", "damaged"),
        (b"a,b\n1,2\n", "known headings"),
    ],
    ids=range(5),
)
def test_a_file_of_another_sort_is_refused_for_what_it_is(content, words):
    assert words in read(content).faults[0].problem


def test_a_missing_or_oversized_file_is_refused_unread():
    Path("big.csv").touch()
    os.truncate("big.csv", MAX_FILE_BYTES + 1)
    problems = [fault.problem for fault in read_files(["big.csv", "gone.csv", "."]).faults]
    assert "larger than 1,024 MB" in problems[0]
    assert ["cannot be read" in problem for problem in problems[1:]] == [True, True]


def test_reading_stops_once_a_file_is_plainly_wrong():
    faults = read(PAYMENT + ROW.replace("12.50", "x") * 3 * MAX_FAULTS).faults
    assert MAX_FAULTS <= len(faults) < 2 * MAX_FAULTS


def test_a_file_named_twice_is_read_once_but_two_uploads_of_one_name_are_both_read():
    Path("a.csv").write_text(PAYMENT + ROW, encoding="utf-8")
    assert fields_of(read_files(["a.csv", "./a.csv", Path("a.csv").resolve()])) == [MEANT]
    uploads = [("a.csv", (PAYMENT + ROW * n).encode()) for n in (1, 1, 2)]
    assert len({source.file for source, _ in read_files(starmap(File, uploads)).events}) == 2


@pytest.mark.parametrize(
    "file_options",
    [{"type": "Paid"}, {"encoding": "hex"}, {"timezone": "../x"}, {"columns": {"payr": "x"}}],
)
def test_a_bad_option_is_an_error_of_its_own(file_options):
    with pytest.raises(LedgerError, match="There is no"):
        read(PAYMENT + ROW, **file_options)


def test_damaged_text_never_raises():
    seeded, samples = random.Random(3), Path(__file__).parents[2] / "docs" / "samples"
    names = "oasis-reservations.csv", "payments-as-saved.csv", "example-3.jsonl"
    for _ in range(600):
        content = bytearray((samples / seeded.choice(names)).read_bytes())
        for _ in range(seeded.randint(1, 5)):
            at = seeded.randrange(len(content))
            content[at : at + seeded.randint(0, 4)] = seeded.choices(b',;"\n 09.-(%e[{:\xff', k=1)
        draft = read(bytes(content), type="CreditPaid")
        assert draft.events or draft.faults or draft.notes


def test_any_table_is_read_into_typed_rows_by_alias_or_mapping():
    fields = {"day": Field("date", aliases=("date",)), "mw": "number", "memo": Field("text", False)}
    content = b"Date;Demand (MW);Extra\n31.01.2019;1.117,5;x\n01.02.2019;;x\n"
    table = read_table("t.csv", fields, content=content, columns={"mw": "demand (mw)"})
    assert [list(map(str, row.values())) for _, row in table.rows] == [
        ["2019-01-31", "1117.5", "None"]
    ]
    assert places(table) == [(3, "mw")]
    assert "ignored the column 'Extra'" in told(table)


def test_a_heading_or_a_bank_record_past_its_limit_is_refused(market, cli):
    Path("wide.csv").write_text(",".join(f"c{number}" for number in range(2_000_000)) + "\n1\n")
    assert "line 1: It has over 1,000 columns" in cli("post", "wide.csv", status=1).stderr
    start = "01,B,C,070215,0800,1,,,2/\n02,C,B,1,070215,,USD,/\n03,1,USD/\n16,195,100,Z,R1,,A\n"
    Path("long.bai2").write_text(
        start + "88,more\n" * 200_000 + "49,100,3/\n98,100,1,5/\n99,100,1,7/\n"
    )
    told = cli("bank", "import", "long.bai2", status=1).stderr
    assert "line 4: The record has over 1,000 continuations" in told
