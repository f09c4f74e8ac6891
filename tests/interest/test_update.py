"""The quarter's rate is one command or one button away. The prime rates here are invented."""

from decimal import Decimal
from pathlib import Path

import pytest

from gridledger import LedgerError
from ledger.core.errors import FERC_RATES_PAGE
from tests.support.portal import Portal, hidden_fields, links_in, text_of
from tests.support.rows import picked
from tests.support.servers import free_port, web_server

PRIME = {
    3: "6.80",
    4: "6.80",
    5: "6.80",
    6: "6.75",
    7: "6.70",
    8: "6.50",
    9: "6.50",
    10: "6.26",
    11: "6.25",
}
SERIES = "observation_date,MPRIME\n1999-03-01,7\n1999-04-01,7\n1999-05-01,7\n" + "".join(
    f"2026-{month:02}-01,{rate}\n" for month, rate in PRIME.items()
)


@pytest.fixture
def fred():
    with web_server(lambda _: (200, SERIES.encode())) as served:
        yield served


def latest(ledger):
    return picked(ledger.report("interest rates")[-3:], "quarter rate_percent")


def test_it_adds_the_quarters_that_lack_a_rate_and_shows_their_arithmetic(market, cli, fred):
    url, _ = fred
    refusal = cli("close", "2026-10", status=1).stderr
    assert (FERC_RATES_PAGE in refusal, "interest update" in refusal) == (True, True)
    assert "Would post 2 events" in cli("interest", "update", "--url", url, "--dry-run").stdout
    run = cli("interest", "update", "--url", url)
    assert "(6.75 + 6.70 + 6.50) ÷ 3 = 6.65" in run.stdout
    assert "gives 6.80% for 2026Q3. The ledger's 6.75% stays" in run.stderr
    # 19.01 ÷ 3 is 6.3367.
    rates = [("2026Q3", Decimal("6.75")), ("2026Q4", Decimal("6.65")), ("2027Q1", Decimal("6.34"))]
    assert latest(market) == rates
    assert market.update_rates(url=url).entries == []
    market.close_month("2026-10")


@pytest.mark.parametrize(
    ("status", "content", "told"),
    [
        (503, b"", "it answered 503"),
        (200, b"1" * 2**21, "is over 1,048,576 bytes"),
        (200, b"<html><body>Please sign in</body></html>", "Nothing was posted"),
        (200, b"quarter,rate\n2026Q4,6\n", "no monthly series"),
    ],
    ids=["down", "large", "a page", "quarters"],
)
def test_a_download_that_goes_wrong_posts_nothing(market, status, content, told):
    head = market.view().position
    with (
        web_server(lambda _: (status, content)) as (url, _),
        pytest.raises(LedgerError, match=told),
    ):
        market.update_rates(url=url)
    with pytest.raises(LedgerError, match="cannot be reached"):
        market.update_rates(url=f"http://127.0.0.1:{free_port()}/")
    assert market.view().position == head


def test_the_portal_downloads_once_and_only_when_its_button_is_pressed(market, fred):
    url, asked = fred
    desk = Portal(market, rates_url=url).client("desk")
    refused = desk.post("/do/close", data={"month": "2026-10"}, follow_redirects=True)
    for page in (desk.get("/?month=2026-10"), refused):
        assert (FERC_RATES_PAGE in links_in(page).values(), "Get the rate" in page.text) == (
            True,
            True,
        )
    assert asked == []
    preview = desk.post("/rates/update", follow_redirects=True)
    assert "(6.75 + 6.70 + 6.50) ÷ 3 = 6.65" in text_of(preview)
    desk.post(f"{preview.url.path}/confirm", data=hidden_fields(preview))
    assert (latest(market)[1], len(asked)) == (("2026Q4", Decimal("6.65")), 1)


@pytest.mark.parametrize(
    "label", ["Fourth Quarter 2026", "4th Quarter 2026", "Q4 2026", "fourth quarter, 2026"]
)
def test_a_quarter_may_have_fercs_own_label(market, label):
    Path("rates.csv").write_text(f'Quarter,Annual Rate\n"{label}",6.50%\n')
    market.import_rates("rates.csv")
    assert latest(market)[-1] == ("2026Q4", Decimal("6.50"))
