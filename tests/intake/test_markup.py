"""A cell in HTML or Excel 2003's XML reads as it is shown, or is a fault at that cell."""

from pathlib import Path

import pytest

from tests.support.events import ROOT
from tests.support.files import fields_of, open_doubts, places, read, told

CASES = ROOT / "tests" / "cases" / "markup"
HEAD = "<tr><th>date<th>upgrade<th>payee<th>amount<th>payer</tr>"


def row(amount="500", attributes=""):
    return f"<tr {attributes}><td>2007-03-15<td>U1<td>PS1<td>{amount}<td>A</tr>"


def table(*rows):
    return f"<table>{HEAD}{''.join(rows)}</table>"


def payments(content, **options):
    return read(content, "p.xls", type="credit-paid", **options)


def amounts(content, **options):
    return [float(event["amount"]) for event in fields_of(payments(content, **options))]


def case(name):
    return (CASES / f"{name}.xls").read_bytes()


def xml_row(amount='<Data ss:Type="Number">500</Data>', cell="", attributes=""):
    texts = "".join(map(xml_cell, ["2007-03-15", "U1", "PS1"]))
    return f"<Row {attributes}>{texts}<Cell {cell}>{amount}</Cell></Row>"


def xml_cell(text):
    return f'<Cell><Data ss:Type="String">{text}</Data></Cell>'


def workbook(*rows, styles="", columns=""):
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    head = "".join(map(xml_cell, ["date", "upgrade", "payee", "amount"]))
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">'
        f'<Styles>{styles}</Styles><Worksheet ss:Name="Paid"><Table>{columns}'
        f"<Row>{head}</Row>{''.join(rows)}</Table></Worksheet></Workbook>"
    )


@pytest.mark.parametrize(
    ("name", "paid"), [("no-first-row", [5]), ("hidden", [500]), ("marked-section", [500])]
)
def test_a_case_that_is_read(name, paid):
    assert amounts(case(name)) == paid


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cut-short-html", "cut short"),
        ("cut-short-xml", "cut short"),
        ("merged-amount", "line 3, field amount"),
        ("footnote", "line 2, field amount: '500^1' is not a number"),
        ("raised-cents", "line 2, field amount: '$1,500^00' is not a number"),
        ("two-lines", "line 2, field amount"),
        ("struck-html", "struck through"),
        ("struck-xml", "struck through"),
    ],
)
def test_a_case_that_posts_nothing(cli, name, message):
    cli("post", ROOT / "docs" / "samples" / "example-3.jsonl")
    before = cli.rows("log")
    assert message in cli("post", "--type", "credit-paid", CASES / f"{name}.xls", status=1).stderr
    assert cli.rows("log") == before


def test_a_merge_ends_with_its_sheet():
    last = fields_of(payments(case("merge-next-sheet")))[-1]
    assert (last["payer"], float(last["amount"])) == ("B", 300)


@pytest.mark.parametrize(
    ("style", "cell", "shown"),
    [
        ("", "<b>5</b>00", 500),
        ("", "<sup>$</sup>500", 500),
        ("", '1,234<span class="cents">.50</span>', 1234.5),
        ("", "1&nbsp;234.50", 1234.5),
        ("", "\n  <p>500</p><br>\n", 500),
        ("", "5<!-- 9 -->00<script>9</script>", 500),
        ("", "5<span hidden>9</span>00", 500),
        ("", '<i style="VISIBILITY: Hidden">-</i>500', 500),
        ("", '<i style="font-size:0px">-</i>500<i style="opacity:0">9</i>', 500),
        ("", '<input value="500"><input type="hidden" value="9">', 500),
        ("", "<table><tr><td>$<td>500</table>", 500),
        ("<!-- td > .key, #x { display: none } -->", '<i class="a key">9</i>500', 500),
        ("@media screen { i { display: none } }", "<i>9</i>500", 500),
        ("@media print { i { display: none } }", "<i>-</i>500", -500),
        ("i.a { display: inline } i { display: none }", "<i class=a>-</i>500", -500),
        ("i { display: none !important }", '<i style="display:inline">-</i>500', 500),
        ("body b ~ i { display: none }", "<b></b><u></u><i>9</i>500", 500),
        (".debit::before { content: '-' }", "<i class=debit>500</i>", -500),
        ("i:nth-child(2n + ), i:nth-child(+) { display: none }", "<i>500</i>", 500),
        ("a:nonsense( { } .s { text-decoration: line-through }", "500", 500),
    ],
)
def test_a_cell_reads_as_a_browser_shows_it(style, cell, shown):
    assert amounts(f"<style>{style}</style>{table(row(cell))}") == [shown]


@pytest.mark.parametrize(
    "cell",
    [
        "<sup>1</sup>500",
        "500<sub>2</sub>",
        "500 <sup><a href=#note>123</a></sup>",
        '500.<span style="vertical-align: super">1</span>',
        "1,500<small>00</small>",
        '<span class="from-another-file">500</span>500',
        "<div>100</div><div>200</div>",
        "<ul><li>100<li>200</ul>",
        "<pre>100\n200</pre>",
        "-<br>200",
        "<s>500</s> 600",
        "<table><tr><td>100<td>200</table>",
    ],
)
def test_digits_that_stand_apart_are_not_one_figure(cell):
    draft = payments(table(row(cell)))
    assert (2, "amount") in places(draft) or "struck through" in told(draft)


@pytest.mark.parametrize(
    "content",
    [
        table(row(), row("700", 'style="text-decoration:line-through"')),
        table(row(), row("<del>700</del>")),
        table(row(), f"<tbody style='text-decoration-line: line-through'>{row('700')}</tbody>"),
        "<style>tr.v td{text-decoration:red line-through}</style>"
        + table(row(), row("700", "class=v")),
        workbook(
            xml_row(),
            xml_row(attributes='ss:StyleID="b"'),
            styles='<Style ss:ID="a"><Font ss:StrikeThrough="1"/></Style>'
            '<Style ss:ID="b" ss:Parent="a"/>',
        ),
        workbook(xml_row(), xml_row('<ss:Data ss:Type="String"><S>700</S></ss:Data>')),
    ],
)
def test_a_row_that_is_struck_out_is_a_doubt(content):
    assert [doubt.kind for doubt in open_doubts(payments(content))] == ["state"]
    assert amounts(content, skip="state") == [500]


@pytest.mark.parametrize(
    "content",
    [
        table(row(), row("700", 'style="display:none"'), "<tr hidden><td><td></tr>"),
        table(row()) + f"<div hidden><table>{row('700')}</table></div>",
    ],
)
def test_a_row_that_no_browser_shows_is_a_doubt(content):
    assert places(payments(content)) == [(3, "")]
    assert amounts(content, accept="unread") == [500]


@pytest.mark.parametrize(
    "content",
    [
        table(row("<font>500").replace("</tr>", "<font>"), row("<div>700")),
        table(f"<form>{row()}</form>", row("700").replace("<tr >", "")),
        f"<html><body>{table(row())}</body></html><html><body>{table(row('700'))}</body></html>",
        f"<table><tr><td>Menu<td>{table(row(), row('700'))}</table>",
        f"<table><tfoot>{row('700')}</tfoot><thead>{HEAD}</thead><tbody>{row()}</tbody></table>",
        table(row().replace("<td>2007", "<td rowspan=9>2007")) + table(row("700")),
        table(row().replace("<td>U1", "<td rowspan=0>U1"), row("700").replace("<td>U1", "")),
        table(row(), row("700").replace("<td>U1", "<td hidden>9<td>U1")),
        f"<html><body><table>{HEAD}{row()}{row('700')}</body></html>",
    ],
)
def test_rows_and_columns_are_those_of_a_browser(content):
    assert amounts(content) == [500, 700]


@pytest.mark.parametrize("title", ["<caption>{}</caption>", "<p>{}</p>"])
def test_a_title_inside_the_table_is_heeded(title):
    content = f"<table>{title.format('Paid (in thousands)')}{HEAD}{row()}</table>"
    assert amounts(content, apply="scale") == [500_000]


@pytest.mark.parametrize(
    "whole", [table(row("12345.67"), "<!-- x -->", row()), workbook(xml_row(), xml_row())]
)
def test_a_file_is_refused_wherever_it_is_cut(whole):
    for length in range(whole.index("date"), len(whole)):
        assert "cut short" in told(payments(whole[:length])), whole[:length]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("<table><tr>" + "<td colspan=1000 rowspan=2>" * 10_000 + "<tr></table>", "columns"),
        ("<table>" + "<tr><td colspan=1000 rowspan=9999>x" * 9999 + "</table>", "merge over"),
        (workbook(xml_row(cell='ss:MergeAcross="9999" ss:MergeDown="999999"')), "merge over"),
        (table(row("<b>" * 3000), row()), "nested too deep"),
        (table(row()) + row("700"), "in no table"),
        (workbook(xml_row(), xml_row(attributes='ss:Index="2"')), "damaged"),
        (workbook(xml_row("", 'ss:Formula="=R1C1"')), "never been calculated"),
        (workbook(xml_row('<Data ss:Type="Error">#N/A</Data>')), "spreadsheet error"),
        (workbook(xml_row('<Data ss:Type="String">500<Sup>1</Sup></Data>')), "'500^1'"),
    ],
    ids=range(9),
)
def test_what_cannot_be_read_is_refused(content, message):
    draft = payments(content)
    assert draft.faults
    assert message in told(draft)


@pytest.mark.slow
def test_a_selector_that_would_take_hours_is_given_up():
    style = f"<style>p {'div ' * 12}{{ display: none }}</style>"
    assert "take too long" in told(payments(style + "<div>" * 100 + table(row())))


def test_an_entity_is_never_read():
    Path("amount.txt").write_text("31415")
    declared = f'?><!DOCTYPE Workbook [<!ENTITY a SYSTEM "{Path("amount.txt").resolve()}">]>'
    draft = payments(workbook(xml_row("<Data>&a;</Data>")).replace("?>", declared))
    assert draft.faults
    assert "31415" not in told(draft)


def test_excels_xml_has_formats_comments_and_hidden_rows():
    comment = "<Comment><Data>9</Data></Comment>"
    content = workbook(
        xml_row(f'{comment}<Data ss:Type="Number">500</Data>', attributes='ss:Hidden="1"'),
        styles='<Style ss:ID="e"><NumberFormat ss:Format="Euro Currency"/></Style>',
        columns='<Column ss:Index="3" ss:Span="1" ss:StyleID="e"/>',
    )
    assert [doubt.kind for doubt in open_doubts(payments(content))] == ["currency"]
    assert "filtered rows were read too (1)" in told(payments(content))
    assert amounts(content, accept="currency") == [500]
