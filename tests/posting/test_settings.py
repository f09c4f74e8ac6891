"""Settings, in which the latest replaces the earlier: what repeats one, or brings one back."""

import datetime as dt
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest

from commands.intake.kinds import desk_types
from gridledger import Refused
from ledger.core.errors import Source
from ledger.events.base import Part
from ledger.events.draft import Draft
from ledger.posting.request import Request
from ledger.posting.sorting import drop_repeats
from ledger.store.entry import Entry
from tests.support.events import ROOT, write_jsonl
from tests.support.meters import bill_of, imported
from tests.support.paths import aside, rated

QUARTER = "2026Q4"
SETTINGS = [kind for kind in desk_types().values() if kind.setting_for is not None]


def rate(percent, **fields):
    return {"type": "InterestRateSet", "quarter": QUARTER, "rate_percent": percent, **fields}


def rate_in_force(ledger):
    (row,) = ledger.report("interest rates", from_=QUARTER, to=QUARTER)
    return row.rate_percent


@pytest.fixture
def restated(ledger):
    """The position of a rate of 7%, which a file posted and 8% then replaced."""
    (first,) = ledger.post_files(write_jsonl("first.jsonl", [rate("7")])).positions
    ledger.post([rate("8")])
    return first


@pytest.mark.both_databases
def test_to_correct_an_old_rates_note_does_not_bring_it_back(ledger, restated):
    receipt = ledger.correct(restated, {"note": "From the notice"}, reason="A note")
    assert (rate_in_force(ledger), receipt.warnings) == (8, [])
    again = ledger.correct(receipt.positions[0], {"rate_percent": "7.5"}, reason="Misread")
    assert rate_in_force(ledger) == 8
    assert "was posted later, and stays in force" in again.warnings[0]
    ledger.reverse(restated + 2, reason="It was right before")
    assert rate_in_force(ledger) == Decimal("7.5")


def test_nor_old_meter_hours(ledger):
    """Each MW above the schedule costs 110% of 10."""
    (first,) = imported(ledger, [("2009-06-01", 1, 104, 100, 10, 9)]).positions
    imported(ledger, [("2009-06-01", 1, 106, 100, 10, 9)])
    ledger.correct(first, {"note": "Estimated"}, reason="A note")
    assert bill_of(ledger, "2009-06").total == 66


def test_nor_capacity_that_was_set_aside(ledger):
    _, first = ledger.post([rated(500), aside("native_load", 100)]).positions
    ledger.post([aside("native_load", 150)])
    ledger.correct(first, {"note": "A forecast"}, reason="A note")
    (row,) = ledger.report("atc", path="P", at="2009-07-01T14:00", now="2009-07-01T09:00")
    assert row.firm_atc == 500 - 150


def test_the_last_usage_that_is_typed_is_billed(ledger, cli):
    ledger.post_files(*sorted((ROOT / "docs" / "samples" / "rto").glob("*.csv")))
    usage = ledger.log(type="RtoUsageMetered")[0].fields
    typed = (
        "post",
        "rto-usage-metered",
        "--agreement",
        usage["agreement"],
        "--month",
        usage["month"],
    )
    bills = []
    for mw in ("62.5", "625", "62.5"):
        assert "Posted 1 event" in cli(*typed, "--billing-mw", mw, "--scheduled-mwh", "9").stdout
        bills.append(sum(row.amount for row in ledger.report("rto charges", month=usage["month"])))
    assert bills[0] == bills[2] < bills[1]


@pytest.mark.both_databases
def test_the_last_rate_bank_and_email_that_are_typed_stand(ledger, cli, mesa):
    for percent, word in ("7", "right"), ("8", "wrong"), ("7", "right"):
        cli("post", "interest-rate-set", "--quarter", QUARTER, "--rate-percent", percent)
        cli("post", "issuer-set", "--name", "Prairie", "--remittance", f"The {word} bank")
        cli("post", "party-registered", "--party", "Alder Coop", "--email", f"{word}@alder.example")
    assert (
        "Posted 0 events"
        in cli("post", "issuer-set", "--name", "Prairie", "--remittance", "The right bank").stdout
    )
    issued = ledger.close_month("2025-01").entries[1].event
    assert (rate_in_force(ledger), issued.remittance) == (7, "The right bank")
    assert issued.invoices[0].email == "right@alder.example"


@pytest.mark.both_databases
def test_a_file_that_is_sent_again_never_undoes_a_restatement(ledger, restated):
    receipt = ledger.post_files("first.jsonl", accept="superseded")
    assert [row.position for row in receipt.skipped] == [restated]
    assert rate_in_force(ledger) == 8


@pytest.mark.parametrize("door", ["post", "post_files"])
def test_another_file_or_a_program_is_asked_and_shown_both_values(ledger, restated, door):
    events = [rate("7.0")]
    given, post = (
        events if door == "post" else write_jsonl("new.jsonl", events),
        getattr(ledger, door),
    )
    with pytest.raises(Refused, match="was 8 and is 7") as refusal:
        post(given)
    assert [fault.kind for fault in refusal.value.faults] == ["superseded"]
    assert (post(given, skip="superseded").entries, rate_in_force(ledger)) == ([], 8)
    post(given, accept="superseded")
    assert rate_in_force(ledger) == 7


def test_one_that_equals_what_stands_is_a_repeat_from_anywhere(ledger, cli, restated):
    assert ledger.post([rate("8.00")]).entries == []
    typed = cli("post", "interest-rate-set", "--quarter", QUARTER, "--rate-percent", "8")
    assert "Posted 0 events" in typed.stdout


def variants(value):
    """The value with one of its parts changed, for each part."""
    if isinstance(value, Part):
        for name, part in value:
            yield from (value.model_copy(update={name: other}) for other in variants(part))
    elif isinstance(value, tuple) and value:
        yield from ((other, *value[1:]) for other in variants(value[0]))
    elif isinstance(value, dt.date):
        yield value + dt.timedelta(1)
    elif isinstance(value, bool):
        yield not value
    elif isinstance(value, Decimal | int | str):
        yield value * 2


def with_another_value(event):
    """It sets the same thing as the event does."""

    def subject(one):
        return one.stream(), one.day(), one.period(), one.sets().keys()

    for other in variants(event):
        with suppress(ValueError, LookupError):
            if subject(other) == subject(event) and other.sets() != event.sets():
                return other
    raise AssertionError(event)


@pytest.mark.parametrize("kind", SETTINGS, ids=lambda kind: kind.type_name)
def test_every_kind_of_setting_can_be_typed_back_and_is_doubted_from_a_program(ledger, kind):
    """The events are only tried, so that no check asks for the rest of a market."""
    ledger.init()
    first = kind.model_validate(kind.example)
    history = [Entry.of(event, Source("")) for event in (first, with_another_value(first))]
    for position, entry in enumerate(history, ledger.view().position + 1):
        entry.position, entry.source = position, None
    log = ledger.view().trying(history)

    def changes(event, typed):
        return drop_repeats(Draft(events=[(Source("again"), event)]), log, Request(typed=typed))

    assert (len(changes(first, True).new), changes(first, True).doubts) == (1, [])
    assert [doubt.kind for doubt in changes(first, False).doubts] == ["superseded"]
    assert changes(history[1].event, True).new == []


def test_one_that_equals_what_stands_but_for_that_ones_note_is_a_repeat(ledger):
    ledger.post([rate("7", note="From the notice")])
    assert ledger.post([rate("7")]).entries == []


def test_one_that_is_typed_again_with_its_id_is_said_not_to_stand(ledger, cli):
    typed = "post", "interest-rate-set", "--quarter", QUARTER, "--rate-percent"
    cli(*typed, "7", "--id", "A")
    assert "no longer in force" not in cli(*typed, "7", "--id", "A").output
    cli(*typed, "8")
    assert "no longer in force" in cli(*typed, "7", "--id", "A").stderr


def test_a_price_that_is_typed_back_beside_the_same_file_is_a_doubt(ledger):
    """Ten MW above the schedule cost 110% of the price."""
    hour, headings = [("2009-06-01", 1, 90, 80)], "date,hour,taken_mw,scheduled_mw"
    for price in (20, 30):
        imported(ledger, hour, headings, index_1=price, index_2=price)
    with pytest.raises(Refused, match="--accept superseded"):
        imported(ledger, hour, headings, index_1=20, index_2=20)
    imported(ledger, hour, headings, index_1=20, index_2=20, accept="superseded")
    assert bill_of(ledger, "2009-06").total == 220


def test_an_import_names_its_file_only_in_the_record_and_tells_only_of_what_it_posts(ledger):
    for percent in "787":
        Path(f"private-{percent}.csv").write_text(f"quarter,rate\n{QUARTER},{percent}\n")
        receipt = ledger.import_rates(f"private-{percent}.csv")
    (note,) = receipt.notes
    assert note.startswith("Skipped 1 row of a file that was posted before")
    ledger.post_files(write_jsonl("private.jsonl", [rate("9", quarter="2026Q3")]), amend=True)
    assert [row for row in ledger.log() if "private" in str(row.fields)] == []


def test_amending_restates_a_setting_that_was_restated_before(ledger, restated):
    ledger.post_files(write_jsonl("third.jsonl", [rate("9")]), amend=True)
    assert rate_in_force(ledger) == 9


def test_a_partys_doubt_shows_only_the_detail_that_would_come_back(ledger):
    party = {"type": "PartyRegistered", "party": "Alder"}
    first = party | {"legal_name": "Old", "email": "ap@alder.example"}
    ledger.post([first])
    ledger.post([party | {"legal_name": "New"}])
    with pytest.raises(Refused) as refusal:
        ledger.post([first])
    assert refusal.value.faults[0].problem.endswith("its legal_name was 'New' and is 'Old'.")
