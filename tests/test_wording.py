"""A message keeps the options and commands that it points to, and each front end words them."""

import ast
import pickle
import re
from functools import cache

import click
import pytest

from commands import catalog
from commands.catalog.values import File
from commands.cli.main import cli
from commands.cli.post_event import command_name, event_command
from commands.intake import read_files
from commands.intake.kinds import desk_types
from commands.web.pages.forms import form_of
from commands.web.pages.wording import COMMANDS, LABELS, code_in_quotes, in_portal_words
from ledger.core.errors import quoted
from ledger.core.wording import BARE, SHORT, Message, Option, Run, joined
from tests.support.events import ROOT, case_events, funded
from tests.support.portal import Portal, text_of

BELOW_THE_FRONT_ENDS = (
    "ledger",
    "projections",
    "commands/intake",
    "commands/output",
    "commands/actions",
    "commands/approval",
)
# Two dashes that are no flag of a message: the first makes flags, and the second account names.
OWN_DASHES = {"ledger/core/wording.py", "commands/output/exports/plain_text.py"}

# Each row has a message, its words on the command line, and its words on a page.
OPTIONS = [
    (Option("due"), "--due", "“Due date”"),
    (Option("as-of"), "--as-of", "“As of”"),
    (Option("por"), "--por", "“Point of receipt”"),
    (Option("decimal", "comma"), "--decimal comma", "“Decimal mark” comma"),
    (Option("column"), "--column", "the pick-list over the column"),
    (
        Option("column", ("FIELD", "HEADING")),
        "--column FIELD=HEADING",
        "the pick-list over the column",
    ),
    (
        Option("column", ("date", "On"), quoted),
        "--column 'date=On'",
        "“date=On” with the pick-lists over the columns",
    ),
    (Option("word"), "--word", "“Your own words”"),
    (Option("word", ("A Co", "A")), "--word 'A Co=A'", "“A Co=A” under “Your own words”"),
    (Option("type", "CreditPaid"), "--type CreditPaid", "“CreditPaid” under “Kind of event”"),
    (Option("ignore", "Paid on"), "--ignore 'Paid on'", "“Leave out”"),
    (Option("save-layout", "NAME"), "--save-layout NAME", "“Remember this layout”"),
    (Option("dry-run"), "--dry-run", "preview"),
    (Option("format", "json"), "--format json", "the CSV download"),
    (
        joined(" or ", [Option("match", ("WORDS", "PARTY"), repr), Option("match", ("7", "A"))]),
        "--match 'WORDS=PARTY' or --match 7=A",
        "the party chosen beside it",
    ),
    (Option("db"), "--db", "--db"),
    (Option("accept", "sign"), "--accept sign", "--accept sign"),
]
RUNS = [
    (Run("log"), "`gridledger log`", "the event log"),
    (Run("unpaid"), "`gridledger unpaid`", "the report “Who owes whom”"),
    (Run("explain avoided", style=SHORT), "`explain avoided`", "the report “Explain: avoided”"),
    (
        Run("payouts", Option("date", "2009-02-24")),
        "`gridledger payouts --date 2009-02-24`",
        "the report “Sums paid out”",
    ),
    (Run("close", "2009-01"), "`gridledger close 2009-01`", "closing the month"),
    (
        Run("close", "MONTH", Option("catch-up")),
        "`gridledger close MONTH --catch-up`",
        "a close with “Also close earlier open months”",
    ),
    (Run("correct", "POSITION"), "`gridledger correct POSITION`", "“Correct” on the event’s page"),
    (Run("post", Option("help")), "`gridledger post --help`", "the page “Enter an event”"),
    (
        Run("post interest-rate-set", Option("quarter", "2040Q1"), style=BARE),
        "post interest-rate-set --quarter 2040Q1",
        "the form “Interest rate set”",
    ),
    (
        Run("replay", Option("everything")),
        "`gridledger replay --everything`",
        "`gridledger replay --everything`",
    ),
]


@pytest.mark.parametrize(("pointer", "typed", "on_a_page"), OPTIONS + RUNS, ids=str)
def test_each_front_end_has_its_own_words(pointer, typed, on_a_page):
    message = Message("Try {}.", pointer)
    for copy in message, pickle.loads(pickle.dumps(message)):
        assert copy == f"Try {typed}."
        assert in_portal_words(copy) == f"Try {on_a_page}."


@pytest.mark.parametrize(
    ("before", "words"),
    [("", "The"), ("No. ", "The"), ("Is it? ", "The"), ("No.\n", "The"), ("See ", "the")],
)
def test_a_sentence_starts_with_a_capital(before, words):
    assert in_portal_words(before + Run("log")) == f"{before}{words} event log"


def test_posting_one_event_is_worded_as_its_form(ledger):
    ledger.post([funded()])
    for event_type in desk_types().values():
        form = form_of(ledger.view_at(), "enter", {"type": event_type.type_name})
        run = Run(f"post {command_name(event_type)}")
        assert in_portal_words(run) == f"The form “{form.title}”"


def test_code_in_a_docstring_is_put_in_quotes():
    assert code_in_quotes("`date` ends `first_month`.") == "“date” ends “first month”."


@pytest.mark.parametrize("name", ["A --as-of B", "`gridledger log`", "`log` {} the command line"])
def test_a_users_own_text_is_left_alone_on_a_page(ledger, name):
    ledger.post([funded(upgrade=name, note=name)])
    desk = Portal(ledger).client("desk")
    assert f"note={name}" in text_of(desk.get("/reports/log", params={"upgrade": name}))
    asked = {"upgrade": name, "party": "PS1", "as_of": "2006-01-01"}
    assert quoted(name) in text_of(desk.get("/reports/explain/net-rr", params=asked), 400)


@pytest.mark.parametrize(
    ("address", "status", "words"),
    [
        ("credits?month=2007-01&to=2007-02", 400, "Give either “Month”, or “From” and “To”."),
        ("accounts", 200, "Closing the month issues invoices."),
        ("explain/credit", 200, "Who gets the credit. Default: “Party”."),
        (
            "explain/roll-in?upgrade=U1&party=PS1&as_of=2007-12-31",
            200,
            "The report “Movements on an account”, the report “Credits due each month” and",
        ),
    ],
)
def test_errors_notes_help_and_steps_reach_a_page_whole(ledger, address, status, words):
    rolled_in = {"type": "RollIn", "upgrade": "U1", "date": "2007-07-01"}
    ledger.post([*case_events("example-3"), rolled_in])
    assert words in text_of(Portal(ledger).client("desk").get(f"/reports/{address}"), status)


def test_a_note_on_a_file_keeps_its_option(tmp_path):
    file = tmp_path / "paid.csv"
    file.write_text("type,date,upgrade,payee,amount\nCreditPaid,2/3/2007,U1,PS1,1.00\n")
    (note,) = read_files([File(str(file))]).notes
    assert note.endswith("(if not, give --day-first).")
    assert in_portal_words(note).endswith("(if not, give “Day before month”).")


@cache
def modules():
    paths = [path for folder in BELOW_THE_FRONT_ENDS for path in (ROOT / folder).rglob("*.py")]
    return {p.relative_to(ROOT).as_posix(): ast.parse(p.read_text("utf-8")) for p in paths}


@cache
def options_by_command():
    context = click.Context(cli)
    commands = {name: cli.get_command(context, name) for name in cli.list_commands(context)}
    commands |= {
        f"post {command_name(kind)}": event_command(kind) for kind in desk_types().values()
    }
    return {
        name: {flag.removeprefix("--") for one in command.get_params(context) for flag in one.opts}
        for name, command in {"": cli, **commands}.items()
    }


def literals(tree):
    """Every string but the docstrings."""
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and node not in docstrings
        ):
            yield node.value


def calls(tree, function):
    """Each call whose first argument is written out, with that argument."""
    for node in ast.walk(tree):
        match node:
            case ast.Call(ast.Name(called), [ast.Constant(name), *_]) if called == function:
                yield name, node


def test_no_flag_or_command_is_written_as_text():
    commands = "|".join({name.split()[0] for name in options_by_command() if name})
    pattern = re.compile(rf"(?<![\w-])--([a-z]|$)|`gridledger |gridledger ({commands})\b")
    written = {
        path: [text for text in literals(tree) if pattern.search(text)]
        for path, tree in modules().items()
        if path not in OWN_DASHES
    }
    assert {path: texts for path, texts in written.items() if texts} == {}


def test_every_option_is_one_of_the_command_lines():
    known = set().union(*options_by_command().values())
    named = {name for tree in modules().values() for name, _ in calls(tree, "Option")}
    assert "as-of" in named
    assert (named | LABELS.keys()) - known == set()


def test_every_run_is_a_command_with_its_own_options():
    runs = [run for tree in modules().values() for run in calls(tree, "Run")]
    assert runs
    for command, call in runs:
        assert {name for name, _ in calls(call, "Option")} <= options_by_command()[command], command
    for words in COMMANDS:
        command, *flags = words.split(" --")
        assert set(flags) <= options_by_command()[command], words


def test_no_reports_summary_names_a_flag():
    summaries = {
        name: one.load().__doc__.split("\n\n")[0] for name, one in catalog.reports().items()
    }
    assert [name for name, summary in summaries.items() if "--" in summary] == []
