"""Reports that an earlier release got wrong, each in a folder of `tests/cases/bank`."""

from decimal import Decimal

import pytest

from gridledger import Refused
from tests.bank.reports import (
    BANK_CASES,
    books,
    check_sound,
    doubts,
    imported,
    lines,
    received,
    reconciled,
    sent,
)

ALDER, BIRCH, MESA = "Alder Coop", "Birch City", "Mesa Wind"
FROM_ALDER, FROM_BIRCH = (30000, "receipt", ALDER), (10000, "receipt", BIRCH)
FEE = -25, "fee", None
BIRCH_BACK = -10000, "return", BIRCH
# By folder or file: each line's amount, kind and party.
LINES = {
    "other-reference": [FROM_ALDER],
    "row-number-id": [FROM_ALDER, FROM_BIRCH],
    "redated": [FROM_BIRCH],
    "bai-correction": [(1000, "receipt", BIRCH)],
    "own-transfer": [FROM_ALDER, (30000, "transfer", None)],
    "dropped-line/negative.bai": [FROM_ALDER, (-30000, "return", ALDER)],
    "outgoing-as-receipt": [FROM_ALDER, (-18000, None, None)],
    "returned-item": [FROM_BIRCH, BIRCH_BACK, FEE],
    "returned-later": [FROM_BIRCH, BIRCH_BACK, (-35, "fee", None)],
    "longer-name": [(150000, None, None)],
    "wrong-invoice": [(10000, None, None)],
    "parent-wire": [(40000, "receipt", f"{ALDER}, {BIRCH}"), (Decimal("1234.56"), None, None)],
    "other-format/bank.xml": [FROM_ALDER],
    "slash-in-text": [FROM_ALDER],
    "two-dates": [FROM_ALDER],
    "usual-headings": [FROM_ALDER],
    "inner-quotes": [FROM_BIRCH],
    "doubt-on-debit": [FROM_ALDER],
}


def files_of(case):
    path = BANK_CASES / case
    return sorted(path.iterdir()) if path.is_dir() else [path]


def import_case(ledger, case, **options):
    return [ledger.import_bank(path, **options) for path in files_of(case)][-1]


@pytest.mark.parametrize("case", LINES)
def test_each_line_is_recorded_and_explained_once(invoiced, case):
    import_case(invoiced, case)
    assert lines(invoiced) == LINES[case]
    assert books(invoiced).get("Assets:Bank", 0) == reconciled(invoiced).opening_difference + sum(
        amount for amount, _, _ in LINES[case]
    )
    assert [invoiced.import_bank(path).entries for path in files_of(case) * 2] == [[]] * 2 * len(
        files_of(case)
    )
    check_sound(invoiced)


@pytest.mark.parametrize("case", [case for case in LINES if len(files_of(case)) > 1])
def test_the_order_of_the_files_does_not_matter(invoiced, case):
    for path in files_of(case)[::-1]:
        invoiced.import_bank(path)
    assert lines(invoiced) == LINES[case]


@pytest.mark.parametrize(
    ("case", "cash"),
    [
        ("other-reference", {ALDER: 30000}),
        ("bai-correction", {BIRCH: 1000}),
        ("own-transfer", {ALDER: 30000}),
        ("outgoing-as-receipt", {ALDER: 30000}),
        ("parent-wire", {ALDER: 30000, BIRCH: 10000}),
    ],
)
def test_the_parties_have_the_cash_that_came(invoiced, case, cash):
    import_case(invoiced, case)
    assert received(invoiced) == cash


@pytest.mark.parametrize("name", ["blank-code.bai", "odd-code.bai"])
def test_a_line_with_an_unknown_code_stops_the_file(invoiced, name):
    path = BANK_CASES / "dropped-line" / name
    assert doubts(invoiced.import_bank, path) == ["sign"]
    assert lines(invoiced) == []
    assert invoiced.import_bank(path, apply="sign", dry_run=True).lines[1:] == []
    invoiced.import_bank(path, accept="sign")
    assert lines(invoiced) == [FROM_ALDER, FROM_BIRCH]


def test_a_negative_figure_among_debits_is_a_doubt(invoiced):
    assert doubts(import_case, invoiced, "negative-debit") == ["sign"]
    import_case(invoiced, "negative-debit", accept="sign")
    assert lines(invoiced) == [FROM_ALDER, FEE, FROM_BIRCH]


def test_a_returned_item_is_not_paid_out(invoiced):
    import_case(invoiced, "returned-item")
    assert sent(invoiced) == {}


def test_a_later_return_leaves_february_as_it_was(invoiced):
    import_case(invoiced, "returned-later")
    assert books(invoiced, "2025-02-28")["Assets:Bank"] == 10000
    assert tuple(reconciled(invoiced, "2025-03-03")) == (-35, 0, -35, 0, 0, 0)


def test_our_own_wire_that_comes_back_is_sent_again(invoiced):
    invoiced.import_bank(BANK_CASES / "payout-returned" / "first.csv")
    assert sent(invoiced) == {"Bluff Solar": 16000, MESA: 24000}
    invoiced.import_bank(BANK_CASES / "payout-returned" / "bank.csv")
    assert lines(invoiced)[2:] == [(-24000, "payout", MESA), (24000, "return", MESA)]
    assert sent(invoiced, "2025-02-27") == {MESA: 24000}
    check_sound(invoiced)


@pytest.mark.parametrize(("case", "party"), [("longer-name", MESA), ("wrong-invoice", BIRCH)])
def test_less_than_a_whole_match_is_a_suggestion(invoiced, case, party):
    (credit,) = import_case(invoiced, case).lines
    (line,) = invoiced.report("bank lines", unexplained=True)
    assert (credit.result, credit.suggestion, line.suggestion) == ("unmatched", party, party)
    assert received(invoiced) == {}
    assert books(invoiced)["Liabilities:Suspense"] == -line.amount


def test_qfx_is_refused_by_name(invoiced):
    with pytest.raises(Refused, match=r"(?s)It is OFX or QFX.*Ask the bank for BAI2, camt\.053"):
        import_case(invoiced, "other-format/bank.qfx")


def test_columns_are_named_by_number_once(invoiced, cli):
    (path,) = files_of("no-headings")
    assert "--column date=1" in cli("bank", "import", path, status=1).output
    cli(
        "bank",
        "import",
        path,
        "--column",
        "date=1",
        "--column",
        "amount=2",
        "--column",
        "description=5",
    )
    imported(invoiced, '"02/17/2025","10000.00","*","","CITY OF BIRCH"\n')
    assert lines(invoiced) == [FEE, FROM_ALDER, FROM_BIRCH]


def test_the_booking_date_is_the_lines(invoiced):
    assert str(import_case(invoiced, "two-dates").lines[0].date) == "2025-02-14"


def test_a_running_balance_gives_the_opening_difference(invoiced):
    import_case(invoiced, "usual-headings")
    assert tuple(reconciled(invoiced)) == (130000, 0, 130000, 0, 0, 100000)


def test_a_pending_line_is_left_out_with_a_note(invoiced):
    assert "line 3: left out, as it is pending" in " ".join(
        import_case(invoiced, "doubt-on-debit").notes
    )
