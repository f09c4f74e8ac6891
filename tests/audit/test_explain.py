"""An explanation ends in the reported figure, and a calculator agrees with its every formula."""

import random
import re
from decimal import Decimal
from fractions import Fraction

import pytest

from commands import catalog
from gridledger import LedgerError
from tests.support.events import (
    CASES,
    case_events,
    case_rows,
    funded,
    network,
    paid,
    rates,
    roll_in,
    study,
)
from tests.support.events import point_to_point as ptp
from tests.support.histories import history

FORMULA = re.compile(r"(?:^|: )([-\d(][-\d,.()+−×÷ ]*) = (-?[\d,.]+)$")
NAMES = ["net-rr", "credit", "founding-charge", "interest", "write-off", "roll-in"]


def value(text):
    return Decimal(text.replace(",", ""))


def keyed_in(formula):
    plain = formula.translate(str.maketrans({"×": "*", "÷": "/", "−": "-", ",": ""}))
    return eval(re.sub(r"[\d.]+", r"Fraction('\g<0>')", plain), {"Fraction": Fraction})


def explained(ledger, name, **options):
    """The last step's result, once every formula has been keyed in."""
    steps = ledger.report(f"explain {name}", **options)
    for line in (line for step in steps for line in step.working.splitlines() if " = " in line):
        formula, result = FORMULA.search(line).groups()
        assert abs(keyed_in(formula) - Fraction(value(result))) < Fraction(1, 1000), line
    for step in (step for step in steps if step.step.endswith("rounded")):
        if last := FORMULA.search(step.working.splitlines()[-1]):
            assert abs(value(last[2]) - value(step.result)) <= Decimal("0.005"), step
    return value(steps[-1].result)


def told(ledger, name, **options):
    steps = ledger.report(f"explain {name}", **options)
    return "\n".join([steps.title, *(text for step in steps for text in step[:5]), *steps.notes])


def test_the_drafts_630000_is_shown_as_50_mw_at_12600(ledger):
    posted = ledger.post(case_events("example-3")).positions
    steps = ledger.report("explain credit", upgrade="U1", month="2009-03", payer="A", payee="PS1")
    assert any("50 × 12,600.00 × 0.8 = 504,000.00" in step.working for step in steps)
    assert steps[-1].result == "42,000.00"
    assert {step.clause for step in steps} >= {"Z2 III.2", "Z2 II.3"}
    assert {position for step in steps for position in step.positions} == set(posted)
    assert "first sponsor payment" in steps[0].reading


@pytest.mark.slow
@pytest.mark.parametrize("case", ["history-a", "history-b"])
def test_explanations_reach_the_separate_implementations_figures(ledger, case):
    ledger.post_files(CASES / case / "events.jsonl")
    for row in case_rows(case, "balances"):
        whose = {"upgrade": row["upgrade"], "party": row["party"], "as_of": "2014-08-17"}
        for name, figure in (
            ("interest",) * 2,
            ("write-off", "written_off"),
            ("roll-in", "rolled_in"),
        ):
            if Decimal(row[figure]):
                assert explained(ledger, name, **whose) == Decimal(row[figure])
    for row in case_rows(case, "net_rr"):
        whose = {"upgrade": row["upgrade"], "party": row["party"], "as_of": "2014-08-17"}
        assert explained(ledger, "net-rr", **whose) == Decimal(row["net_rr"])
    for row in random.Random(4).sample(case_rows(case, "credits"), 40):
        amount = Decimal(row.pop("amount"))
        assert explained(ledger, "credit", **row | {"payer": row["payer"] or None}) == amount


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_every_kind_of_line_in_a_random_history_is_explained_to_each_reader(ledger, seed):
    ledger.post(history(seed))
    rng, rows = random.Random(seed), ledger.credits(to="2011-12")
    for with_payer in (True, False):
        some = [row for row in rows if bool(row.payer) == with_payer]
        for row in rng.sample(some, min(15, len(some))):
            line = {key: getattr(row, key) for key in ("upgrade", "month", "payer", "payee")}
            reader = rng.choice([None, row.payer, row.payee])
            assert explained(ledger, "credit", **line, party=reader) == row.amount


def test_a_founding_charge_shows_the_excess_over_the_access_charge(ledger):
    impacts = [("PTP-1", "P", "U1", "10"), ("PTP-1", "P", "U2", "10"), ("NITS-A", "A", "U1", "30")]
    upgrades = [funded(study="AS1"), funded(study="AS1", upgrade="U2", annual_rr="900000")]
    service = ptp(kind="long_term_firm", mw="10", rate="2000")
    ledger.post([study("AS1", "2006-06-01", *impacts), *upgrades, service, network("A")])
    month = {"upgrade": "U1", "month": "2007-03"}
    # P's charges are 25,000 and 75,000. A quarter of the 80,000 above its 20,000 is U1's.
    assert explained(ledger, "founding-charge", party="P", **month) == 20_000
    assert explained(ledger, "founding-charge", party="A", **month) == 75_000
    assert "NITS-A" not in told(ledger, "founding-charge", party="P", **month)


def test_a_line_cut_by_the_limit_says_so_even_when_nothing_is_left(ledger):
    events = [funded(amount="30000"), network("A", "30"), network("B", "10")]
    ledger.post([*rates("0", 2007), *events])
    line = {"upgrade": "U1", "payer": "A", "payee": "PS1"}
    assert explained(ledger, "credit", month="2007-01", **line) == 22_500
    assert explained(ledger, "credit", month="2007-02", **line) == 0
    assert "not billed, either that month or later" in told(
        ledger, "credit", month="2007-02", **line
    )


@pytest.mark.parametrize("convention", ["actual_days", "fixed_365", "monthly_factors"])
def test_interest_for_any_period_is_the_statements(ledger, convention):
    setting = {"type": "InterestConventionSet", "convention": convention}
    ledger.post([setting, funded(), paid("123456.78", "2008-02-20")])
    period = {"upgrade": "U1", "from_": "2008-02-10", "to": "2008-08-17"}
    lines = ledger.report("statement", party="PS1", **period)
    expected = sum(line.amount for line in lines if line.kind == "interest")
    assert explained(ledger, "interest", party="PS1", **period) == expected


def test_a_party_sees_no_other_partys_account_payments_or_services(ledger):
    sponsors = [funded(amount="700001"), funded(sponsor="Rival", amount="299999")]
    users = [network("A", "13"), network("Other", "29"), network("Third", "8")]
    ledger.post([*sponsors, *users, ptp({"U1": "0.37"}, customer="Trader"), roll_in("2009-01-01")])
    line = {"upgrade": "U1", "month": "2007-03", "payee": "PS1"}
    secrets = ["Rival", "299,999", "NITS-Other", "29 MW", "Trader", "PTP-1", "0.37"]
    desk = told(ledger, "credit", **line) + told(ledger, "credit", payer="A", **line)
    desk += told(ledger, "net-rr", upgrade="U1", as_of="2007-06-30")
    assert all(secret in desk for secret in [*secrets, "700,001", "13 ×"])

    sponsor = told(ledger, "credit", party="PS1", **line)
    sponsor += told(ledger, "credit", party="PS1", payer="A", **line)
    sponsor += told(ledger, "net-rr", upgrade="U1", party="PS1", as_of="2007-06-30")
    for name in ("interest", "roll-in", "write-off"):
        sponsor += told(ledger, name, upgrade="U1", party="PS1")
    assert [secret for secret in [*secrets, "NITS-A", "13 ×"] if secret in sponsor] == []
    customer = told(ledger, "credit", party="A", payer="A", **line)
    assert [secret for secret in [*secrets, "700,001", "Room:"] if secret in customer] == []

    with pytest.raises(LedgerError, match="only the lines that it pays or is paid"):
        told(ledger, "credit", party="A", payer="Other", **line)
    with pytest.raises(LedgerError) as refusal:
        told(ledger, "credit", party="A", payer="A", **line | {"payee": "Rivel"})
    assert "Rival" not in str(refusal.value)
    assert {catalog.report_named(f"explain {name}").own_rows for name in NAMES} == {"party"}


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("net-rr --as-of 2001-01-01", "not funded"),
        ("net-rr --as-of 2050-01-01", "ended on 2047-01-01"),
        ("net-rr --party E --as-of 2007-06-30", "has no net RR"),
        ("credit --month 2006-05 --payee PS1", "Nothing had fallen due"),
        ("credit --month 2009-05 --payee PS1", "needs --payer"),
        ("credit --month 2009-05", "--payee"),
        ("founding-charge --month 2009-05 --party A", "no founding charge"),
        ("interest --party E --quarter 2007Q1", "no account"),
        ("write-off --party PS1", "has not ended"),
        ("roll-in --party PS9", "no party"),
    ],
)
def test_a_figure_that_does_not_exist_is_refused_with_the_reason(ledger, cli, command, words):
    ledger.post(case_events("example-3"))
    assert words in cli("explain", *command.split(), "--upgrade", "U1", status=1).stderr
