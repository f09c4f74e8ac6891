"""Signs of a misread file are doubts, and an answer covers only the rows that were shown."""

from decimal import Decimal

import pytest
from openpyxl.styles import Font

from tests.support.files import read, save_workbook, standing, told
from tests.support.uploads import CASES, asked, kinds, sums, written

SETUP = (CASES.parent / "setup.jsonl").read_text().splitlines()
RECEIPTS = "Type,Date,Party,Amount,Status"
SERVICE = "Type,Date,Service,Customer,Kind,MW,Rate,Upgrade,Response factor"


@pytest.fixture
def funded(ledger):
    """Elm Creek's RR is 100,000 a month for 100 MW. Mesa Wind has 60% of it."""
    ledger.post_files(written("funding.jsonl", *SETUP[:2]))
    return ledger


@pytest.fixture
def closed(ledger):
    ledger.post_files(CASES.parent / "setup.jsonl")
    ledger.close_month("2025-01")
    return ledger


def receipt(day, amount, status):
    return f"PaymentReceived,2025-{day},Alder Coop,{amount},{status}"


def received(ledger):
    return sums(ledger, "PaymentReceived")


def billed(ledger, month):
    return sum(line.amount for line in ledger.credits(month=month))


def test_accepting_a_kind_does_not_post_a_void_row(closed, cli):
    file = CASES / "accept-hides-void/a.csv"
    message = cli("post", file, "--accept", "state", status=1).output
    assert "line 3: It has 'Void' under 'Status'" in message
    assert f"--answer {file}:3=accept" in message
    assert "--ignore" not in message
    assert received(closed) == []
    cli("post", file, "--answer", f"{file}:3=accept")
    assert received(closed) == [("02-14", 30_000), ("02-17", 10_000)]


@pytest.mark.parametrize("mark", ["Returned", "NSF", "Cancelled", "Check stopped"])
def test_nor_any_other_row_that_is_marked_as_not_real(closed, mark):
    file = written("a.csv", RECEIPTS, receipt("02-14", 5, "Held"), receipt("02-15", 6, mark))
    assert kinds(asked(closed.post_files, file)) == [("state", 2), ("state", 3)]
    assert kinds(asked(closed.post_files, file, accept="state")) == [("state", 3)]


def test_nor_a_row_that_is_struck_out(closed):
    rows = [RECEIPTS.split(",")[:4], ["PaymentReceived", "2025-02-14", "Alder Coop", 5]]
    book = save_workbook("w.xlsx", Cash=rows)
    book["Cash"]["D2"].font = Font(strike=True)
    book.save("w.xlsx")
    assert kinds(asked(closed.post_files, "w.xlsx", accept="state")) == [("state", 2)]
    closed.post_files("w.xlsx", answer={"w.xlsx, sheet Cash, row 2": "accept"})
    assert received(closed) == [("02-14", 5)]


def test_a_saved_answer_does_not_post_next_months_void_row(closed):
    closed.post_files(CASES / "layout-keeps-accept/a.csv", accept="state", save_layout="ar")
    assert kinds(asked(closed.post_files, CASES / "layout-keeps-accept/b.csv")) == [("state", 3)]


def test_nor_does_leaving_its_column_out(closed):
    march = receipt("03-14", 6, "Held"), receipt("03-15", 7, "Void")
    file = written("a.csv", RECEIPTS, receipt("02-14", 5, "Held"))
    closed.post_files(file, ignore="Status", save_layout="ar")
    assert kinds(asked(closed.post_files, written("b.csv", RECEIPTS, *march))) == [("state", 3)]


def test_a_layout_keeps_an_answer_only_for_its_very_cause(closed):
    closed.post_files(
        written("a.csv", RECEIPTS, receipt("02-14", 5, "Held")), accept="state", save_layout="ar"
    )
    march = written("b.csv", RECEIPTS, receipt("03-14", 6, "HELD"), receipt("03-15", 7, "Pending"))
    assert kinds(asked(closed.post_files, march)) == [("state", 3)]
    closed.post_files(march, skip="state", answer={"b.csv:2": "accept"})
    assert received(closed) == [("02-14", 5), ("03-14", 6)]


def test_skipping_a_void_row_keeps_the_good_ones(closed):
    closed.post_files(CASES / "skip-drops-good-row/a.csv", skip="state")
    assert received(closed) == [("02-14", 30_000), ("02-18", 4_000)]


def test_a_doubt_lists_its_rows_and_past_twenty_counts_them(closed):
    few = [receipt("02-14", n, "Held") for n in (1, 2, 3)]
    many = [receipt("02-15", n, "Pending") for n in range(1, 22)]
    first, second = asked(closed.post_files, written("a.csv", RECEIPTS, *few, *many))
    assert "lines 2, 3 and 4" in str(first)
    assert "21 rows, from line 5 to 25" in str(second)
    answers = {"a.csv:2,4": "accept", "a.csv:3": "skip", "a.csv:5-25": "skip"}
    notes = closed.post_files("a.csv", answer=answers).notes
    assert received(closed) == [("02-14", 1), ("02-14", 3)]
    assert any(note.startswith("Accepted (state) at a.csv, lines 2 and 4") for note in notes)


def test_a_row_with_two_doubts_can_answer_each(closed):
    lines = "In thousands", "Type,Date,Party,Amount,Memo", receipt("02-14", 5, "Refund")
    file = written("a.csv", *lines, receipt("02-01", 9, ""))
    closed.post_files(file, answer={"a.csv:3-4": "apply:scale", "a.csv:3": "accept:sign"})
    assert received(closed) == [("02-01", 9_000), ("02-14", 5_000)]


def test_a_row_that_was_answered_is_not_asked_about_until_it_changes(closed):
    rows = [RECEIPTS, receipt("02-13", 4, "Pending"), receipt("02-14", 5, "Paid")]
    closed.post_files(written("a.csv", *rows), skip="state")
    rows.append(receipt("03-14", 6, "Held"))
    assert kinds(asked(closed.post_files, written("a.csv", *rows))) == [("state", 4)]
    closed.post_files("a.csv", accept="state")
    assert received(closed) == [("02-14", 5), ("03-14", 6)]
    rows[1] = receipt("02-13", 4, "Paid")
    closed.post_files(written("a.csv", *rows))
    assert received(closed) == [("02-13", 4), ("02-14", 5), ("03-14", 6)]


def test_a_row_that_is_to_be_skipped_is_left_out_even_with_no_doubt(closed):
    file = written("a.csv", RECEIPTS, receipt("02-13", 4, "Paid"), receipt("02-14", 5, "Paid"))
    closed.post_files(file, answer={"a.csv:2": "skip"})
    assert received(closed) == [("02-14", 5)]


def test_an_ignored_column_of_dates_may_be_the_end(funded):
    file = CASES / "ignored-end-column/services.csv"
    (doubt,) = asked(funded.post_files, file)
    assert doubt.kind == "unread"
    funded.post_files(file, **doubt.answers[0].arguments)
    assert [billed(funded, month) for month in ("2025-03", "2025-06")] == [30_000, 0]


def test_a_yearly_rate_is_a_twelfth_a_month(funded):
    # 50 MW at 13,200 a year, with a factor of 20%.
    funded.post_files(CASES / "ignored-rate-period/services.csv")
    assert billed(funded, "2025-02") == 11_000


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (f"{SERVICE},Billed\nServiceCommenced,2025-01-01,S,C,LTF,5,9,U,0.2,Annual", "rate_per"),
        (f"{SERVICE},Unit cost\nServiceCommenced,2025-01-01,S,C,LTF,5,9,U,0.2,$/yr", "rate_per"),
        (f"{SERVICE},Bis\nServiceCommenced,2025-01-01,S,C,LTF,5,9,U,0.2,31 Mar 2030", "end"),
        (
            "type,date,upgrade,sponsor,amount,repayment,Given back\n"
            "UpgradeFunded,2024-12-31,G,S,1000000,level,80%",
            "repayable_percent",
        ),
        (
            "type,date,upgrade,sponsor,amount,repayment,At most\n"
            'UpgradeFunded,2024-12-31,G,S,1000000,level,"$500,000"',
            "repayable_cap",
        ),
    ],
)
def test_an_ignored_column_is_judged_by_what_it_holds(text, field):
    (doubt,) = read(text).doubts
    assert field in [answer.option.value[0] for answer in doubt.answers[:-2]]
    assert not read(text, **doubt.answers[-2].arguments).doubts


@pytest.mark.parametrize(
    "text",
    [
        f"{RECEIPTS},Entered,Balance\n{receipt('02-14', 5, 'Paid')},2025-02-15,$9.00",
        "type,date,upgrade,payee,amount,Reference,Item\nCreditPaid,2025-02-14,G,S,5,W1,Line",
        "type,date,upgrade,sponsor,amount,annual_rr,Share,Total cost,Job\n"
        "UpgradeFunded,2024-12-31,G,S,1000000,9,40%,$2500000.00,4471",
        f"{SERVICE},End,Entered\nServiceCommenced,2025-01-01,S,C,LTF,5,9,U,0.2,2030-01-01,2024-01-01",
    ],
)
def test_a_column_that_could_be_no_missing_field_is_only_named(text):
    draft = read(text)
    assert not draft.doubts + draft.faults
    assert "ignored the column" in told(draft)


def test_a_days_service_is_not_priced_by_the_month_unasked(funded):
    file = CASES / "rate-per-default/day.csv"
    assert kinds(asked(funded.post_files, file)) == [("unit", 2)]
    funded.post_files(file, apply="unit")
    # 100 MW at 52, with a factor of 20%.
    assert billed(funded, "2025-01") == 1_040
    assert funded.post_files(file).entries == []


def test_a_short_service_that_was_priced_by_the_month_can_be_corrected(funded):
    funded.post_files(CASES / "rate-per-default/day.csv", accept="unit")
    funded.correct("D-1", {"mw": "310"}, reason="Granted more")
    assert billed(funded, "2025-01") == Decimal("104.00")


@pytest.mark.parametrize("name", ["advance", "facility", "upgrade"])
def test_a_percentage_that_looks_like_a_fraction_is_a_doubt(ledger, name):
    file = CASES / f"percent-as-fraction/{name}.csv"
    assert kinds(asked(ledger.post_files, file)) == [("implausible", 2)]


@pytest.mark.parametrize(
    ("name", "doubt"),
    [("total.csv", ("implausible", 4)), ("hidden.xlsx", ("state", 2)), ("dates.csv", ("date", 1))],
)
def test_what_was_only_a_note_is_a_doubt(closed, name, doubt):
    assert kinds(asked(closed.post_files, CASES / "only-a-note" / name)) == [doubt]


def test_the_answers_to_those_give_the_right_receipts(closed):
    closed.post_files(CASES / "only-a-note/hidden.xlsx", skip="state")
    closed.post_files(CASES / "only-a-note/dates.csv", day_first=True)
    assert received(closed) == [("02-03", 30_000), ("02-04", 10_000), ("02-14", 30_000)]


@pytest.mark.parametrize(("last", "lines"), [(12, []), (13, [7])])
def test_subtotals_and_a_grand_total_are_each_checked(last, lines):
    rows = [receipt("02-14", 3, ""), receipt("02-15", 4, ""), "Subtotal,,,7,"]
    rows += [receipt("03-14", 5, ""), "Subtotal,,,5,", f"Grand total,,,{last},"]
    assert [doubt.source.line for doubt in read("\n".join([RECEIPTS, *rows])).doubts] == lines


def test_a_total_may_leave_out_its_void_rows():
    rows = [RECEIPTS, receipt("02-14", 3, "Void"), receipt("02-15", 4, "Paid"), "Total,,,4,"]
    assert not read("\n".join(rows), skip="state").doubts


def test_an_applied_receipt_is_posted(closed):
    closed.post_files(CASES / "status-applied/a.csv")
    assert received(closed) == [("02-14", 30_000)]


@pytest.mark.parametrize("heading", ["Outcome", "Where it stands"])
def test_a_scheduled_payment_is_a_doubt(closed, heading):
    file = written("a.csv", f"Type,Date,Party,Amount,{heading}", receipt("02-14", 5, "Scheduled"))
    assert kinds(asked(closed.post_files, file)) == [("state", 2)]


def test_equal_payments_in_dates_that_cannot_be_misread_are_both_posted(closed):
    for name in ("a.csv", "b.csv"):
        closed.post_files(CASES / "swapped-date-alarm" / name)
    assert received(closed) == [("03-04", 30_000), ("04-03", 30_000)]


@pytest.mark.parametrize(("again", "day_first"), [("03/04/2025", True), ("2025-04-03", False)])
def test_a_date_that_was_read_the_other_way_round_before_is_a_doubt(closed, again, day_first):
    closed.post_files(written("a.csv", RECEIPTS, "PaymentReceived,03/04/2025,Alder Coop,5,"))
    written("a.csv", RECEIPTS, f"PaymentReceived,{again},Alder Coop,5,")
    assert kinds(asked(closed.post_files, "a.csv", day_first=day_first)) == [("seen-before", 2)]
    closed.post_files("a.csv", day_first=day_first, amend=True)
    assert received(closed) == [("04-03", 5)]


@pytest.mark.parametrize("rule", ["----,----,-----,------,--", "=====", ",,-,-,", "---+----+---"])
def test_a_row_of_dashes_is_skipped_with_a_note(closed, rule):
    notes = closed.post_files(written("a.csv", RECEIPTS, rule, receipt("02-14", 5, ""))).notes
    assert "a.csv: skipped the dashes on line 2." in notes
    assert received(closed) == [("02-14", 5)]


HOURS = {"date": "2025-02-01T02:00Z", "end": "2025-02-01T08:00Z", "service": "H", "customer": "C"}
HOURS |= {"kind": "non_firm", "mw": "100", "rate": "5", "rate_per": "hour"}


@pytest.mark.parametrize("name", ["h.csv", "h.jsonl"])
def test_hours_that_are_stamped_in_utc_fall_in_the_providers_months(funded, name):
    cells = ",".join(["ServiceCommenced", *HOURS.values(), "Elm Creek", "0.2"])
    written("h.csv", ",".join(["type", *HOURS, "upgrade", "response_factor"]), cells)
    impacts = [{"upgrade": "Elm Creek", "response_factor": "0.2"}]
    written(
        "h.jsonl", str({"type": "ServiceCommenced", **HOURS, "impacts": impacts}).replace("'", '"')
    )
    funded.post_files(name, timezone="America/Chicago")
    # From 20:00 on 31 January, at 100.00 an hour.
    assert [billed(funded, month) for month in ("2025-01", "2025-02")] == [400, 200]
    assert standing(funded, "ServiceCommenced")[0]["date"] == "2025-01-31T20:00:00-06:00"


@pytest.mark.parametrize(
    ("option", "note"),
    [
        ({"timezone": "America/Chicago"}, "--timezone was not used"),
        ({"ignore": "Memo"}, "No column or table is named 'Memo'"),
        ({"columns": {"id": "Cash!Ref"}}, "No column is headed 'Cash!Ref'"),
        ({"fixed": {"rate_per": "day"}}, "--value rate_per=day was not used"),
        ({"words": {"Alder": "Alder Coop"}}, "--word 'Alder=Alder Coop' was not used"),
    ],
)
def test_an_option_that_is_not_used_says_so(option, note):
    assert note in told(read(f"{RECEIPTS}\n{receipt('02-14', 5, '')}", **option))
