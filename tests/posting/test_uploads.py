"""A table that is uploaded again is compared with its last upload."""

import hashlib
from pathlib import Path

import openpyxl
import pytest
from sqlalchemy import select

from gridledger import Ledger, LedgerError
from ledger.store.tables import sources
from tests.support.cli import Cli
from tests.support.events import funded
from tests.support.files import save_workbook, standing
from tests.support.uploads import CASES, TRACKER, asked, kinds, sums, written

HEAD = "type,date,upgrade,payer,payee,amount,note,Bank ref"
AS_LOADED = [("02-15", 2500), ("02-16", 1000), ("03-15", 2500), ("03-16", 1000), ("04-15", 2500)]


@pytest.fixture
def tracked(ledger):
    ledger.post_files(CASES / "tracker.xlsx", save_layout="tracker", **TRACKER)
    return ledger


@pytest.fixture
def upload(market):
    """Each row is a day of 2007, an amount, and perhaps a note, a reference and a payer."""

    def run(*rows, name="p.csv", **options):
        cells = ([*row.split(","), "", "", ""] for row in rows)
        lines = (f"CreditPaid,2007-{c[0]},U1,{c[4] or 'A'},PS1,{c[1]},{c[2]},{c[3]}" for c in cells)
        return market.post_files(written(name, HEAD, *lines), **options)

    return run


def position_of(ledger, day):
    return next(r.position for r in ledger.log(type="CreditPaid")[::-1] if day in r.fields["date"])


def erase_all(ledger):
    for digest in {row.sha256 for row in ledger.report("sources list") if row.kept}:
        ledger.erase_source(digest, reason="Bank details")


def edited(name, sheet, cell, value):
    book = openpyxl.load_workbook(CASES / name)
    book[sheet][cell] = value
    book.save("next.xlsx")
    return "next.xlsx"


@pytest.mark.both_databases
def test_a_row_edited_in_two_cells_is_a_question(tracked):
    file = CASES / "tracker-two-cells.xlsx"
    (doubt,) = asked(tracked.post_files, file)
    assert [tuple(cell)[:3] for cell in doubt.cells if cell.was != cell.now] == [
        ("date", "2025-12-31", "2025-12-30"),
        ("amount", "1000000.00", "1050000.00"),
    ]
    tracked.post_files(file, amend=True)
    assert sums(tracked, "UpgradeFunded") == [("12-30", 1_050_000)]


def test_an_edited_row_with_an_id_is_the_same_question(ledger):
    ledger.post_files(CASES / "ids.xlsx", columns={"id": "Ref"}, save_layout="ids")
    (doubt,) = asked(ledger.post_files, CASES / "ids-next.xlsx", accept="seen-before")
    assert (doubt.kind, doubt.verbs) == ("seen-before", ["amend", "skip"])
    assert "its amount was 2400.00 and is 2500.00" in doubt.problem
    ledger.post_files(CASES / "ids-next.xlsx", amend=True)
    assert sums(ledger) == AS_LOADED
    assert ledger.post_files(CASES / "ids-next.xlsx").entries == []
    assert kinds(asked(ledger.post_files, CASES / "ids.xlsx")) == [("seen-before", 4)]


@pytest.mark.parametrize(
    ("sheet", "cell", "value", "field"),
    [
        ("Upgrades", "E4", 130_000, "annual_rr"),
        ("Services", "F3", 25, "mw"),
        ("Studies", "F3", 12, "impacts"),
    ],
)
def test_an_edited_rr_mw_or_impact_is_that_question_too(tracked, sheet, cell, value, field):
    file = edited("tracker.xlsx", sheet, cell, value)
    (doubt,) = asked(tracked.post_files, file)
    assert (doubt.kind, [c.field for c in doubt.cells if c.was != c.now]) == (
        "seen-before",
        [field],
    )
    assert [entry.type for entry in tracked.post_files(file, amend=True).entries][1:] == [
        "EventReversed"
    ]


def test_an_edit_and_a_new_payment_each_have_their_own_answer(tracked, cli):
    file = CASES / "tracker-edit-and-new.xlsx"
    assert kinds(asked(tracked.post_files, file)) == [("seen-before", 4), ("seen-before", 6)]
    answers = f"--answer={file}:Payments:4=amend", f"--answer={file}:Payments:6=accept"
    told = " ".join(cli("post", file, *answers).output.split())
    assert "3 the same, 1 changed (row 4), 1 added (row 6), 1 gone" in told
    assert sums(tracked) == [*AS_LOADED[:2], ("03-15", 2600), *AS_LOADED[3:], ("05-15", 2500)]


@pytest.mark.parametrize("is_erased", [False, True])
def test_amending_one_row_leaves_a_correction_of_another(tracked, is_erased):
    tracked.correct(position_of(tracked, "04-15"), {"amount": "2550"}, reason="The bank's figure")
    if is_erased:
        erase_all(tracked)
    file = CASES / "tracker-february.xlsx"
    assert kinds(asked(tracked.post_files, file)) == [("seen-before", 2)]
    tracked.post_files(file, amend=True)
    assert sums(tracked) == [("02-15", 2450), *AS_LOADED[1:4], ("04-15", 2550)]


@pytest.mark.parametrize("is_erased", [False, True])
def test_a_row_that_is_edited_back_is_the_same_question(tracked, is_erased):
    tracked.post_files(CASES / "tracker-february.xlsx", amend=True)
    if is_erased:
        erase_all(tracked)
    (doubt,) = asked(tracked.post_files, CASES / "tracker.xlsx")
    assert "its amount was 2450.00 and is 2500.00" in doubt.problem
    tracked.post_files(CASES / "tracker.xlsx", amend=True)
    assert sums(tracked) == AS_LOADED


def test_amending_changes_only_the_cells_that_were_edited(market, upload):
    upload("02-15,5", "03-15,6")
    market.correct(position_of(market, "02-15"), {"amount": "50"}, reason="The bank's figure")
    (doubt,) = asked(upload, "02-15,5,checked", "03-15,6")
    assert "The ledger has amount 50.00." in str(doubt)
    upload("02-15,5,checked", "03-15,6", amend=True)
    upload("02-15,5,checked again", "03-15,6", amend=True)
    assert sums(market) == [("02-15", 50), ("03-15", 6)]
    assert standing(market, "CreditPaid")[-1]["note"] == "checked again"


def test_a_workbook_that_catches_up_with_a_correction_raises_nothing(market, upload):
    upload("02-15,5", "03-15,6")
    market.correct(position_of(market, "02-15"), {"amount": "50"}, reason="The bank's figure")
    assert len(upload("02-15,50", "03-15,6", "04-15,7").entries) == 1


def test_a_reversed_payment_does_not_come_back_with_an_edit_of_its_row(market, upload):
    upload("02-15,5", "03-15,6")
    market.reverse(position_of(market, "02-15"), reason="Never paid")
    assert upload("02-15,5", "03-15,6", amend=True).entries == []
    (doubt,) = asked(upload, "02-15,5,gone", "03-15,6", amend=True)
    assert doubt.verbs == ["skip", "accept"]


def test_an_edit_that_was_left_out_is_not_asked_about_again(market, upload):
    upload("02-15,5", "03-15,6")
    upload("02-15,9", "03-15,6", "04-15,7", skip="seen-before")
    upload("02-15,9", "03-15,6", "04-15,7", "05-15,8", amend=True)
    assert sums(market) == [("02-15", 5), ("03-15", 6), ("04-15", 7), ("05-15", 8)]


def test_an_edit_that_was_left_out_can_still_be_answered(market, upload):
    rows = "02-15,9", "03-15,6", "04-15,7"
    upload("02-15,5", "03-15,6")
    upload(*rows, skip="seen-before")
    receipt = upload(*rows)
    assert (len(receipt.skipped), receipt.entries) == (2, [])
    assert any("--answer p.csv:2=amend changes it" in note for note in receipt.notes)
    upload(*rows, answer={"p.csv:2": "amend"})
    assert sums(market) == [("02-15", 9), ("03-15", 6), ("04-15", 7)]


def test_an_edit_of_every_row_undoes_no_correction_or_reversal(market, upload):
    upload("02-15,5", "03-15,6", "04-15,7")
    market.correct(position_of(market, "02-15"), {"amount": "50"}, reason="The bank's figure")
    market.reverse(position_of(market, "03-15"), reason="Never paid")
    noted = "02-15,5,wire", "03-15,6,wire", "04-15,7,wire"
    assert kinds(asked(upload, *noted, amend=True)) == [("seen-before", 3)]
    upload(*noted, amend=True, skip="seen-before")
    assert sums(market) == [("02-15", 50), ("04-15", 7)]


def test_a_column_that_is_no_longer_read_does_not_double_the_payments(market, upload):
    upload("02-15,5", "03-15,6")
    faults = asked(upload, "02-15,5", "03-15,6", name="other.csv", ignore="payer")
    assert kinds(faults) == [("seen-before", 2), ("seen-before", 3)]


def test_another_payers_equal_payment_in_its_own_file_is_new(market, upload):
    upload("02-15,5", name="a.csv")
    upload("02-15,5,,,B", name="b.csv")
    assert len(sums(market)) == 2


def test_amending_one_impact_leaves_a_correction_of_another(market):
    market.post([funded(upgrade="U2")])
    rows = ["date,service,customer,kind,upgrade,impact_mw", "2008-01-01,N,C,network,U1,5"]
    market.post_files(written("s.csv", *rows, "2008-01-01,N,C,network,U2,6"))
    market.correct("N", {"U1.impact_mw": "9"}, reason="Restudied")
    market.post_files(written("s.csv", *rows, "2008-01-01,N,C,network,U2,8"), amend=True)
    impacts = standing(market, "ServiceCommenced")[-1]["impacts"]
    assert [row["impact_mw"] for row in impacts] == ["9", "8"]


def test_a_months_sheet_of_one_row_is_compared_with_its_namesake(market):
    def book(day):
        head = ["type", "date", "upgrade", "payee", "amount"]
        feb, march = (["CreditPaid", f"2007-{d}", "U1", "PS1", 5] for d in ("02-15", day))
        save_workbook("w.xlsx", February=[head, feb], March=[head, march])
        return "w.xlsx"

    market.post_files(book("03-15"))
    assert kinds(asked(market.post_files, book("03-17"))) == [("seen-before", 2)]


def test_erasing_the_last_upload_does_not_hide_an_edit_of_its_new_row(market, upload):
    upload("02-15,5", "03-15,6")
    upload("02-15,5", "03-15,6", "04-15,7")
    erase_all(market)
    assert kinds(asked(upload, "02-15,5", "03-15,6", "04-17,7")) == [("seen-before", 4)]


def test_the_only_date_of_its_kind_can_be_edited(market):
    market.post_files(written("e.csv", "type,date,service", "ServiceEnded,2008-04-30,NITS-B"))
    written("e.csv", "type,date,service", "ServiceEnded,2008-06-30,NITS-B")
    assert kinds(asked(market.post_files, "e.csv")) == [("seen-before", 2)]
    market.post_files("e.csv", amend=True)
    assert [e["date"] for e in standing(market, "ServiceEnded")] == ["2008-06-30"]


def test_a_look_alike_that_is_skipped_is_a_repeat(upload):
    upload("02-15,5,,1", "03-15,6,,2")
    assert len(upload("02-15,5,,1", "03-15,6,,22", skip="look-alike").skipped) == 2


@pytest.mark.parametrize("amend", [False, True])
def test_editing_a_partys_address_keeps_its_restated_email(market, cli, amend):
    rows = ["party,email,address", "B,b@x.example,2 Main"]
    market.post_files(written("p.csv", *rows, "A,old@x.example,1 Main"))
    cli("post", "party-registered", "--party", "A", "--email", "new@x.example")
    receipt = market.post_files(written("p.csv", *rows, "A,old@x.example,9 High"), amend=amend)
    details = receipt.entries[0].event
    assert (details.email, details.address) == ("new@x.example", "9 High")
    assert market.post_files("p.csv").entries == []


def test_a_row_that_is_gone_is_listed_and_stays_in_force(market, upload):
    upload("02-15,5", "03-15,6", "04-15,7")
    (warning,) = upload("02-15,5", "04-15,7", amend=True).warnings
    assert warning.startswith("p.csv, line 3 is gone: date 2007-03-15")
    assert len(sums(market)) == 3


def test_rows_pair_off_by_the_nearest_dates(upload):
    upload("02-15,5", "03-15,6", "06-15,7")
    (doubt,) = asked(upload, "02-15,5", "05-15,6", "03-16,9", "06-15,7", name="renamed.csv")
    assert doubt.source.line == 4


def test_an_edited_name_is_a_question_too(upload):
    upload("02-15,5", "03-15,6")
    assert kinds(asked(upload, "02-15,5", "03-15,6,,,B")) == [("seen-before", 3)]


def test_a_rolling_export_and_a_file_of_each_month_raise_nothing(market, upload):
    months = [f"{month:02}-15,5,,{month}" for month in range(2, 10)]
    for start in range(4):
        assert not upload(*months[start : start + 3]).warnings
    upload(months[6])
    upload(months[7])
    assert len(sums(market)) == 8


def test_a_look_alike_is_found_from_the_kept_source(market, upload):
    upload("02-15,5,,7731")
    assert "row_marks" not in standing(market, "CreditPaid")[0]
    assert kinds(asked(upload, "02-15,5,,7790", name="b.csv")) == [("look-alike", 2)]
    upload("02-15,5,,7790", name="b.csv", accept="look-alike")
    assert upload("02-15,5,,7790", "02-15,5,,7731").entries == []
    assert kinds(asked(upload, "02-15,5,,7790", "02-15,5,,7800")) == [("look-alike", 3)]


@pytest.mark.parametrize(("day", "is_asked"), [("06-29", True), ("07-18", True), ("07-19", False)])
def test_a_funding_within_twenty_days_of_one_that_the_file_lacks_is_a_doubt(ledger, day, is_asked):
    head = "type,date,upgrade,sponsor,amount,annual_rr,in_service,service_life_years,rating_mw"
    row = "UpgradeFunded,2024-{},Elm,Mesa,{},120000,2025-01-01,40,100"
    ledger.post_files(written("a.csv", head, row.format("06-28", 1_000_000)))
    written("a.csv", head, row.format(day, 1_050_000))
    if is_asked:
        assert kinds(asked(ledger.post_files, "a.csv")) == [("seen-before", 2)]
        written("a.csv", head, row.format("06-28", 1_000_000), row.format(day, 1_050_000))
    ledger.post_files("a.csv")
    assert sum(amount for _, amount in sums(ledger, "UpgradeFunded")) == 2_050_000


def test_an_unchanged_setting_does_not_undo_a_restatement(ledger, cli):
    rows = ["quarter,rate_percent", "2026Q4,7"]
    ledger.post_files(written("rates.csv", *rows))
    cli("post", "interest-rate-set", "--quarter", "2026Q4", "--rate-percent", "8")
    (entry,) = ledger.post_files(written("rates.csv", *rows, "2027Q1,7.5")).entries
    assert entry.event.quarter == "2027Q1"
    ledger.post_files(written("rates.csv", *rows, "2027Q1,7.25"))
    written("rates.csv", *rows, "2027Q1,7.50")
    assert kinds(asked(ledger.post_files, "rates.csv")) == [("superseded", 3)]


@pytest.mark.both_databases
def test_a_posted_file_is_kept_in_a_backup_until_it_is_erased(tracked, cli):
    content = (CASES / "tracker.xlsx").read_bytes()
    (row,) = cli.rows("sources", "list")
    assert (row["sha256"], row["kept"]) == (hashlib.sha256(content).hexdigest(), True)
    digest = row["sha256"][:8]
    tracked.backup("copy.db")
    Cli("restored.db")("restore", "copy.db")
    Cli("restored.db")("sources", "get", digest, "--output", "again.xlsx")
    assert Path("again.xlsx").read_bytes() == content
    cli("sources", "get", digest, "--output", "again.xlsx", status=1)

    cli("sources", "erase", digest, "--reason", "Bank details", "--dry-run")
    assert tracked.source(digest) == content
    cli("sources", "erase", digest, "--reason", "Bank details")
    with pytest.raises(LedgerError, match="no longer kept"):
        tracked.source(digest)
    assert cli.rows("sources", "list") == [row | {"kept": False}]
    assert tracked.post_files(CASES / "tracker.xlsx").entries == []
    assert {check.result for check in tracked.verify()} == {"ok"}


def test_an_erased_file_leaves_no_bytes_in_the_database(tmp_path):
    with Ledger("l.db") as ledger:
        ledger.post_files(CASES / "tracker.xlsx", **TRACKER)
        kept = ledger.database.rows(select(sources.c.compressed))[0][0][200:232]
    assert kept in b"".join(path.read_bytes() for path in tmp_path.glob("l.db*"))
    Cli("l.db")(
        "sources", "erase", Cli("l.db").rows("sources", "list")[0]["sha256"], "--reason", "x"
    )
    assert kept not in b"".join(path.read_bytes() for path in tmp_path.glob("l.db*"))


def test_a_file_that_is_refused_or_only_tried_is_not_kept(market, upload):
    upload("02-15,5", dry_run=True)
    asked(upload, "02-15,five")
    assert market.report("sources list") == []
    assert market.view().sources.digests() == set()


def test_a_typed_payment_is_not_doubled_by_its_row_under_another_date(market, upload):
    upload("02-15,5")
    typed = {"date": "2007-03-15", "upgrade": "U1", "payer": "A", "payee": "PS1", "amount": "5"}
    market.post([{"type": "CreditPaid", **typed}])
    assert upload("02-15,5", "03-15,5").entries == []
    (doubt,) = asked(upload, "02-15,5", "03-18,5", "04-15,5")
    assert (doubt.kind, doubt.source.line) == ("seen-before", 3)
    upload("02-15,5", "03-18,5", "04-15,5", amend=True)
    assert sums(market) == [("02-15", 5), ("03-18", 5), ("04-15", 5)]


def test_next_months_row_is_not_taken_for_a_typed_payment(market, upload):
    upload("02-15,5")
    typed = {"date": "2007-03-15", "upgrade": "U1", "payer": "A", "payee": "PS1", "amount": "5"}
    market.post([{"type": "CreditPaid", **typed}])
    upload("02-15,5", "04-15,5")
    assert sums(market) == [("02-15", 5), ("03-15", 5), ("04-15", 5)]
