"""`post` and `template`, as the desk uses them."""

import shlex
from pathlib import Path

import openpyxl
import pytest

from commands.cli.post_event import command_name
from commands.intake import read_files
from commands.intake.examples import MARK
from commands.intake.kinds import desk_types
from ledger.core.errors import LedgerError
from ledger.core.progress import watched
from tests.support.events import CASES, ROOT
from tests.support.files import fields_of, read

TYPES = list(desk_types().values())
PAY = ["post", "credit-paid", "--date", "2/15/2008", "--upgrade", "U1", "--payee", "ps 1"]


def example_of(event_type):
    return event_type.model_validate(event_type.example)


@pytest.fixture
def desk(cli):
    cli("post", CASES / "example-3.jsonl")
    return cli


def last_event(cli):
    return cli.rows("log")[-1]


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_an_untouched_template_posts_nothing_and_says_why(cli, name):
    cli("template", *map(command_name, TYPES), "--output", name)
    draft = read_files([name])
    assert fields_of(draft) == []
    assert sum("example row" in note for note in draft.notes) >= len(TYPES)


def test_each_template_holds_its_event_s_example(cli):
    for event_type in TYPES:
        draft = read(cli("template", event_type.type_name).stdout.replace(MARK, ""))
        assert (draft.faults, [e for _, e in draft.rows()]) == ([], [example_of(event_type)])


def test_the_example_in_each_event_s_help_gives_that_event(cli, monkeypatch):
    def refuse(ledger, draft, *_):
        raise LedgerError(repr(fields_of(draft)))

    # Most examples name upgrades that no ledger has, so they are seen before they are judged.
    monkeypatch.setattr("gridledger.Ledger.check", refuse)
    for event_type in TYPES:
        shown = cli("post", command_name(event_type), "--help").stdout.partition("Example:")[2]
        result = cli(*shlex.split(shown.replace("\\\n", ""))[1:], status=1)
        meant = example_of(event_type).model_dump(mode="json", exclude_defaults=True)
        assert repr([meant]) in result.stderr


def test_a_changed_example_row_is_posted_without_its_remark(desk):
    desk("template", "credit-paid", "-o", "t.xlsx")
    book = openpyxl.load_workbook("t.xlsx")
    assert (book.active["C2"].number_format, book.active["C2"].data_type) == ("@", "s")
    book.active["E2"] = 12.5
    book.active.append([None, "2008-01-05", "U1", "PS1", 7])
    book.save("t.xlsx")
    desk("post", "t.xlsx")
    posted = desk.rows("log")[-2:]
    assert [(row["amount"], row.get("note")) for row in posted] == [("12.50", None), ("7.00", None)]


def test_a_template_replaces_a_file_only_when_told_to(cli):
    Path("t.csv").write_text("my work")
    cli("template", "roll-in", "-o", "t.csv", status=1)
    assert Path("t.csv").read_text() == "my work"
    cli("template", "roll-in", "-o", "t.csv", "--force")
    assert Path("t.csv").read_text().startswith("type,date,upgrade,id,note\n")
    assert "Did you mean 'RollIn'?" in cli("template", "rolin", status=2).stderr


@pytest.mark.both_databases
def test_an_event_is_posted_from_options_and_only_once(desk):
    assert "Would post 1 event" in desk("post", "--dry-run", *PAY[1:], "--amount", "5").stdout
    assert "month first" in desk(*PAY, "--amount", "($1,234.50)").stdout
    event = last_event(desk)
    assert (event["date"], event["payee"], event["amount"]) == ("2008-02-15", "PS1", "-1234.50")
    assert "give it an --id" in desk(*PAY, "--amount", "-1234.5").stdout
    assert last_event(desk) == event


def test_a_list_is_given_by_a_repeated_option(desk):
    desk(
        *("post", "aggregate-study-closed", "--date", "2012-01-01", "--study", "AS9"),
        *("--impact", "service=N8,customer=Smith, Jones,upgrade=U1,impact-mw=1,200.5"),
        *("--impact", "service=N9,customer=B,upgrade=U1,impact_mw=2"),
    )
    rows = [(row["customer"], row["impact_mw"]) for row in last_event(desk)["impacts"]]
    assert rows == [("Smith, Jones", "1200.5"), ("B", "2")]


def test_wrong_usage_is_told_from_a_refusal(desk):
    assert "--amount" in desk(*PAY, status=2).stderr
    assert "field amount" in desk(*PAY, "--amount", "1.005", status=1).stderr
    assert "'credit-paid'?" in desk("post", "credit-payed", "--upgrade", "U1", status=2).stderr
    desk("post", "a.csv", "--column", "payee", status=2)


@pytest.mark.both_databases
def test_a_file_saved_in_another_form_is_known_as_already_posted(desk):
    desk("post", "--type", "credit paid", ROOT / "docs" / "samples" / "payments-as-saved.csv")
    again = "type,date,upgrade,payee,amount,payer\nCreditPaid,2008-03-03,U1,PS1,-900.23,A\n"
    result = desk("post", "-", stdin=again.encode("utf-16"))
    assert "Skipped 1 event" in result.stdout
    assert "\r" not in result.stderr


def test_reading_reports_its_progress_up_to_the_end():
    told = []
    rows = "type,date,upgrade\n" + "RollIn,2009-01-01,U1\n" * 20_000
    with watched(lambda label, done, total: told.append(done / total)):
        read(rows)
    assert told == sorted(told)
    assert (told[0], told[-1], len(set(told)) > 5) == (0, 1, True)
