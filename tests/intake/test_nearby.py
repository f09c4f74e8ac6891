"""Signs, scales, units and states beside a value, in events and in any other table."""

import datetime as dt
from decimal import Decimal

import pytest

from commands.intake import read_table
from tests.support.files import fields_of, open_doubts, read, read_workbook

HEAD, ROW = "date,upgrade,payee,amount", "2007-02-15,U1,PS1"
FIELDS = {"date": "date", "upgrade": "name", "payee": "party", "amount": "money"}


def amounts(text, **options):
    """Both readers must agree."""
    events = [Decimal(e["amount"]) for e in fields_of(read(text, type="CreditPaid", **options))]
    table = read_table("f.csv", FIELDS, content=text.encode(), **options).checked()
    assert [row["amount"] for _, row in table.rows] == events
    return events


def kinds(text):
    found = [doubt.kind for doubt in open_doubts(read(text, type="CreditPaid"))]
    assert [f.kind for f in read_table("f.csv", FIELDS, content=text.encode()).faults] == found
    return found


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{HEAD},D/C\n{ROW},4,D\n{ROW},5,C", [-4, 5]),
        (f"{HEAD},Type\n{ROW},4,Debit\n{ROW},5,Credit", [-4, 5]),
        (f"{HEAD},Side\n{ROW},-4,DR\n{ROW},5,CR", [-4, 5]),
        (f"{HEAD},Sign\n{ROW},4,-1\n{ROW},5,1", [-4, 5]),
        (f"{HEAD}\n{ROW},4.00DR\n{ROW},Cr 5\n{ROW},$6 Dr.", [-4, 5, -6]),
        (f"date,upgrade,payee,Withdrawals,Deposits\n{ROW},4,0.00\n{ROW},-,5", [-4, 5]),
        (f"date,upgrade,payee,Debit ($000),Credit ($000)\n{ROW},4,\n{ROW},,5", [-4000, 5000]),
        (f"date,upgrade,payee,Amount in thousands\n{ROW},1.2345", [Decimal("1234.5")]),
        (f"date,upgrade,payee,amount_cents\n{ROW},150", [Decimal("1.5")]),
        (f"date,upgrade,payee,Amount ($MM)\n{ROW},1.5", [1_500_000]),
        (f"{HEAD}\n,,,$000\n{ROW},2\n{ROW},3", [2000, 3000]),
        (f"{HEAD},Units\n{ROW},2,thousands\n{ROW},3,USD", [2000, 3]),
        (f"{HEAD}\n2007-02-01,Opening balance,,9\n{ROW},2\nBalance c/f,,,11\nCount,,,1", [2]),
        (f"{HEAD}\n2007-02-15 23:30,U1,PS1,2", [2]),
        # None of these is a cue.
        (f"Thousand Oaks: a $5 million, 500 kW upgrade\n{HEAD}\n{ROW},2", [2]),
        (f"{HEAD},Status,Currency,Grade,Ref\n{ROW},2,Cleared,USD,D,773", [2]),
        (f"{HEAD},Balance\n{ROW},500,600.00\n{ROW},9999.00,700.00", [500, 9999]),
        (f"{HEAD},note\n{ROW},2,Replaces cancelled cheque", [2]),
        (f"{HEAD},Memo\n{ROW},2,Estimated share\n{ROW},3,Debit card", [2, 3]),
        (f"Refunds\n{HEAD}\n{ROW},-2", [-2]),
    ],
)
def test_what_is_certain_is_applied(text, expected):
    assert amounts(text) == expected


@pytest.mark.parametrize(
    ("text", "kind", "answer", "expected"),
    [
        (f"{HEAD},What\n{ROW},4,Refund\n{ROW},5,Payment", "sign", "apply", [-4, 5]),
        (f"{HEAD},Refund?\n{ROW},4,yes\n{ROW},5,no", "sign", "apply", [-4, 5]),
        (f"Refunds in March\n{HEAD}\n{ROW},4", "sign", "apply", [-4]),
        (f"{HEAD},Dr/Cr\n{ROW},-4,CR", "sign", "accept", [-4]),
        (f"{HEAD},Status\n{ROW},4,VOID\n{ROW},5,Paid", "state", "skip", [5]),
        *(
            (f"{HEAD},Outcome\n{ROW},4,{word}\n{ROW},5,Paid", "state", "skip", [5])
            for word in ("Stop payment", "Recalled", "Dishonoured", "Insufficient funds")
        ),
        (f"{HEAD},Status\n{ROW},4,Awaiting funds\n{ROW},5,Paid", "state", "skip", [5]),
        (f"{HEAD},Cleared\n{ROW},4,N\n{ROW},5,Y", "state", "skip", [5]),
        (f"{HEAD},Voided on\n{ROW},4,2007-03-01\n{ROW},5,", "state", "skip", [5]),
        (
            f"{HEAD}\n{ROW},5\nPending payments:\n{ROW},4\nPaid later:\n{ROW},6",
            "state",
            "skip",
            [5, 6],
        ),
        (f"{HEAD}\n{ROW},5\nRefunds\n{ROW},4", "sign", "apply", [5, -4]),
        (f"{HEAD}\n{ROW},5\nNow in thousands\n{ROW},4", "scale", "apply", [5, 4000]),
        (f"DRAFT - not approved\n{HEAD}\n{ROW},4", "state", "accept", [4]),
        (f"Payments ($000s)\n{HEAD}\n{ROW},4", "scale", "apply", [4000]),
        (f"{HEAD}\n{ROW},4\nAll amounts in millions", "scale", "apply", [4_000_000]),
        (f"date,upgrade,payee,Amount ($M)\n{ROW},4", "scale", "apply", [4_000_000]),
        (f"date,upgrade,payee,Amount (EUR)\n{ROW},4", "currency", "accept", [4]),
        (f"Amounts in Canadian dollars\n{HEAD}\n{ROW},4", "currency", "accept", [4]),
        (f"{HEAD},Ccy\n{ROW},4,CAD\n{ROW},5,USD", "currency", "skip", [5]),
        (f"{HEAD},Memo,Bank\n{ROW},12,000,x", "split-figure", "apply", [12000]),
        (f"{HEAD}\n{ROW},-99999\n{ROW},5", "missing-value", "skip", [5]),
        (f"{HEAD}\n{ROW},-0.12500", "rounding", "accept", [Decimal("-0.13")]),
    ],
)
def test_the_rest_is_asked(text, kind, answer, expected):
    assert kinds(text) == [kind]
    assert amounts(text, **{answer: kind}) == expected


@pytest.mark.parametrize(
    ("shown", "kind"),
    [('0.0"k"', "scale"), ("[$€-407]#,##0.00", "currency"), ('0.00" DR";0.00" CR"', "sign")],
)
def test_a_cells_format_may_give_a_meaning(shown, kind):
    def sheet(code):
        return read_workbook(CreditPaid=[HEAD.split(","), [*ROW.split(","), (4, code)]])

    assert [doubt.kind for doubt in open_doubts(sheet(shown))] == [kind]
    for plain in ('#,##0,"k"', '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\)', "[$$-409]0.00"):
        assert fields_of(sheet(plain))[0]["amount"] == "4.00"


def test_a_services_figures_are_brought_to_the_ledgers_units():
    (service,) = fields_of(
        read(
            "TSR,Customer,Service Type,Start,Stop,Capacity (kW),Rate ($/kW-yr),Project,TDF (%)\n"
            "7,F,Firm PTP,1/1/2009,12/31/2009,50000,13.2,U1,20"
        )
    )
    assert service == {
        **{"date": "2009-01-01", "end": "2009-12-31", "service": "7", "customer": "F"},
        **{"kind": "long_term_firm", "mw": "50", "rate": "13200", "rate_per": "year"},
        "impacts": [{"upgrade": "U1", "response_factor": "0.2"}],
    }


@pytest.mark.parametrize(
    ("head", "row", "hour", "taken"),
    [
        ("date,Hour Beginning,Taken (kWh)", "2024-07-01,7,85000", 8, "85"),
        ("date,hour,taken_mw", "2024-07-01,07:00-08:00,85", 8, "85"),
        ("date,hour,taken_mw", "2024-07-01,3 PM,85", 15, "85"),
        ("datetime_beginning_utc,taken_mw", "2024-07-01 12:00,85", 8, "85"),
        ("Delivery Date,HE,taken_mw", "7/1/2024,HE 08,85", 8, "85"),
    ],
)
def test_a_meters_headings_are_heeded(cli, ledger, head, row, hour, taken):
    options = ("--customer", "M", "--timezone", "America/Chicago", "--index-1", 20, "--index-2", 20)
    cli("imbalance", "import", "-", *options, stdin=f"{head},scheduled_mw\n{row},80")
    (event,) = ledger.log(type="EnergyMetered")
    assert event.fields["date"] == dt.date(2024, 7, 1).isoformat()
    assert [(h["hour"], h["taken_mw"]) for h in event.fields["hours"]] == [(hour, taken)]


def test_two_cues_that_say_the_same_scale_once():
    assert amounts(f"In thousands\n{HEAD}\n{ROW},4\nAll in $000s", apply="scale") == [4000]


def test_a_zones_name_settles_the_hour_that_comes_twice(cli, ledger):
    options = ("--customer", "M", "--timezone", "America/Chicago", "--index-1", 20, "--index-2", 20)
    rows = "2024-11-03 01:00,CST,7,7\n2024-11-03 01:00,CDT,5,5"
    cli("imbalance", "import", "-", *options, stdin=f"Interval Start,TZ,taken,scheduled\n{rows}")
    hours = ledger.log(type="EnergyMetered")[0].fields["hours"]
    assert [(h["hour"], h["taken_mw"]) for h in hours] == [(2, "5"), (3, "7")]
    cli("correct", ledger.log()[-1].position, "--set", "3.taken_mw=8", "--reason", "Misread")
    assert ledger.log(type="EnergyMetered")[1].fields["hours"][1]["taken_mw"] == "8"


def test_a_table_may_come_as_json():
    text = b'{"n": 1, "rows": [{"date": "2007-02-15", "amount": 0.1, "x": null}]}'
    ((_, row),) = read_table("f", {"date": "date", "amount": "money"}, content=text).checked().rows
    assert row == {"date": dt.date(2007, 2, 15), "amount": Decimal("0.10")}
