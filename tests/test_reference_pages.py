"""The reference pages are current, and every field and option is described."""

import io
import re
from pkgutil import resolve_name

import openpyxl
import pytest

from commands import catalog
from commands.catalog.options import options_of
from commands.cli.post_event import event_command
from commands.intake.kinds import desk_types, layout_of
from commands.intake.templates import sheet_of, xlsx_template
from commands.web.api.rows import row_model
from ledger.core.descriptions import COMMON, about, meaning, own_meanings
from ledger.core.readings import all_readings
from ledger.crediting.events import CreditPaid, ServiceCommenced, ServiceImpact
from ledger.events.base import row_type
from ledger.events.registry import event_types
from projections.crediting.balances import Balance
from scripts import reference
from tests.support.events import ROOT

SENTENCE = re.compile(r"[A-Z`]\S* .*[.\"]")


def with_rows(part):
    yield part
    for name in part.model_fields:
        if rows := row_type(part, name):
            yield from with_rows(rows)


def fields_by_class():
    parts = {part for one in event_types().values() for part in with_rows(one)}
    rows = {rows for one in catalog.reports().values() for rows in reference.row_types(one)}
    rows |= {resolve_name(one.line_type) for one in catalog.actions().values() if one.line_type}
    return {part: list(part.model_fields) for part in parts} | {row: row._fields for row in rows}


@pytest.mark.parametrize("name", ["events.md", "reports.md", "commands.md"])
def test_a_reference_page_is_current(name):
    is_current = (reference.FOLDER / name).read_text("utf-8") == reference.pages()[name]
    assert is_current, "Run python -m scripts.reference"


def test_every_field_is_described_in_a_sentence():
    lacking = [
        f"{declared.__name__}.{name}"
        for declared, names in fields_by_class().items()
        for name in names
        if not SENTENCE.fullmatch(meaning(declared, name))
    ]
    assert lacking == [], "Describe each under Fields: in its class's docstring."


def test_no_description_outlives_its_field():
    fields = {one: {n.rstrip("_") for n in names} for one, names in fields_by_class().items()}
    assert [(one, n) for one in fields for n in own_meanings(one) if n not in fields[one]] == []
    used = {n for one, names in fields.items() for n in names if meaning(one, n) == COMMON.get(n)}
    assert COMMON.keys() - used == set()


def test_an_action_that_prints_rows_names_their_type():
    assert [
        name for name, one in catalog.actions().items() if one.has_lines and not one.line_type
    ] == []


def test_every_option_is_described():
    declared = {name: options_of(one.load()) for name, one in catalog.reports().items()}
    for name, action in catalog.actions().items():
        declared[name] = [one for one in action.options() if one.name not in action.internal]
    assert [
        (name, o.name) for name, options in declared.items() for o in options if not o.help
    ] == []


def test_the_pages_link_only_to_headings_of_one_another():
    pages = reference.pages()
    anchors = {
        name: {
            re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-")
            for h in re.findall("^#+ (.*)", text, re.M)
        }
        for name, text in pages.items()
    }
    for name, text in pages.items():
        for page, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text):
            assert anchor in {"", *anchors[page or name]}, (name, page, anchor)


def test_help_templates_and_schemas_have_the_same_descriptions():
    payer = meaning(CreditPaid, "payer")
    assert payer in [option.help for option in event_command(CreditPaid).params]
    assert CreditPaid.model_json_schema()["properties"]["payer"]["description"] == payer
    sheet = openpyxl.load_workbook(io.BytesIO(xlsx_template([sheet_of(CreditPaid)]))).active
    assert payer in [rule.prompt for rule in sheet.data_validations.dataValidation]
    rows = ServiceCommenced.model_json_schema()["$defs"]["ServiceImpact"]
    assert rows["description"] == about(ServiceImpact)
    balance = row_model(Balance).model_json_schema()["properties"]["balance"]
    assert balance["description"] == meaning(Balance, "balance")


def test_no_description_is_too_long_for_a_spreadsheets_prompt():
    slots = [slot for one in desk_types().values() for slot in layout_of(one).slots]
    assert [slot.help for slot in slots if len(slot.help) > 255] == []


def test_every_reading_with_a_choice_is_listed():
    page = (ROOT / "docs/rules/readings.md").read_text("utf-8")
    assert [name for name in all_readings() if f"| `{name}` |" not in page] == []
