"""The lists of commands and of events in --help."""

import re

import pytest

from commands import catalog
from commands.cli.main import cli as group
from commands.cli.overview import LINES
from commands.cli.post_event import command_name
from commands.intake.kinds import desk_types

NAMES = group.list_commands(None)


def listed(text):
    return re.findall(r"^  ([a-z][a-z-]*(?: [a-z-]+)?)  +[A-Z]", text, re.MULTILINE)


def test_the_months_steps_come_first_and_each_command_has_one_line(cli):
    text = cli("--help").stdout
    month = ["post", "review", "close", "send", "bank import", "payout", "accounts"]
    assert listed(text)[: len(month)] == month
    assert set(listed(text)) == {"bank import", *(name.split()[0] for name in NAMES)}
    assert [line for line in LINES.values() if f"  {line}\n" not in text] == []
    assert "Other commands" not in text


@pytest.mark.parametrize("word", sorted({name.split()[0] for name in NAMES if " " in name}))
def test_a_first_word_lists_its_commands_in_whole_sentences(cli, word):
    text = cli(word, "--help").stdout
    section = text.partition("Commands, each with its own --help:\n")[2].partition("\n\n")[0]
    members = [name for name in NAMES if name.startswith(f"{word} ")]
    assert re.findall(rf"^  ({word} [a-z-]+)", section, re.MULTILINE) == members
    assert "..." not in section


def test_a_command_that_starts_others_keeps_its_own_options_in_its_help(cli):
    assert "forecast" in catalog.commands()
    assert "--as-of" in cli("forecast", "--help").stdout


def test_post_leads_with_the_five_events_and_names_every_other(cli):
    text = cli("post", "--help").stdout.partition("\n")[2]
    five = "upgrade-funded aggregate-study-closed service-commenced credit-paid roll-in"
    assert listed(text.partition("Options:")[0]) == five.split()
    assert set(map(command_name, desk_types().values())) <= set(re.split(r"[\s,]+", text))
    assert "..." not in text
