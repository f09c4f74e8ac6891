"""Upload, dry run, confirm."""

import datetime as dt

import pytest
from freezegun import freeze_time

from commands.access import tokens
from commands.approval import previews
from commands.approval.errors import NoSuchPosting
from commands.approval.proposals import Proposal
from commands.catalog.posting import PostFiles
from commands.catalog.values import File
from commands.web.app import create_app
from gridledger import Ledger
from tests.support.events import funded, paid
from tests.support.portal import Portal, hidden_fields, text_of


def payment(amount):
    return f"type,date,upgrade,payee,payer,amount\nCreditPaid,2007-02-15,U1,PS1,A,{amount}\n"


def upload(browser, text, name="paid.csv", **file_options):
    """The dry run's address, and its page."""
    form = hidden_fields(browser.get("/upload")) | file_options
    where = browser.post("/upload", data=form, files={"file": (name, text)}).headers["location"]
    return where, browser.get(where)


def confirm(browser, where, page):
    return browser.post(f"{where}/confirm", data=hidden_fields(page), follow_redirects=True)


def amounts(portal):
    return [row.fields["amount"] for row in portal.ledger.log(type="CreditPaid")]


@pytest.mark.both_databases
def test_confirm_posts_the_file_that_was_shown_on_any_server_and_only_once(portal, db):
    desk = portal.browser("desk")
    where, page = upload(desk, payment("10.00"))
    upload(desk, payment("99.00"))
    assert "Would post 1 event" in page.text
    assert amounts(portal) == []
    with Ledger(db) as same:
        elsewhere = portal.client(app=create_app(same), cookies=dict(desk.cookies))
        for browser in (elsewhere, desk):
            assert "Posted 1 event" in confirm(browser, where, page).text
    assert amounts(portal) == ["10.00"]
    assert portal.ledger.log()[-1].posted_by == "the desk"


def test_a_file_that_would_now_do_something_else_is_shown_again(portal):
    desk = portal.browser("desk")
    where, page = upload(desk, payment("10.00"))
    portal.ledger.post([paid("5.00", payer="A", date="2007-02-14")])
    again = confirm(desk, where, page)
    assert (again.status_code, amounts(portal)) == (409, ["5.00"])
    portal.ledger.post([funded(upgrade="Elsewhere", sponsor="PS7")])
    assert "Posted 1 event" in confirm(desk, where, again).text
    assert amounts(portal) == ["5.00", "10.00"]


def test_a_faulty_file_shows_its_faults_and_cannot_be_confirmed(portal):
    desk = portal.browser("desk")
    where, page = upload(desk, payment("<b>ten</b>"), name="<i>.csv")
    assert page.status_code == 422
    assert "&lt;i&gt;.csv, line 2, field amount" in page.text
    assert "<b>ten" not in page.text
    forced = desk.post(
        f"{where}/confirm", data=hidden_fields(page) | {"shown": "x"}, follow_redirects=True
    )
    assert (forced.status_code, amounts(portal)) == (422, [])


def test_reading_options_hold_for_the_confirmation_too(portal):
    desk = portal.browser("desk")
    text = payment("10.00").replace("2007-02-15", "01/02/2007")
    confirm(desk, *upload(desk, text, day_first="true", sheet=""))
    assert portal.ledger.log()[-1].fields["date"] == "2007-02-01"


def test_a_file_posted_before_offers_nothing_to_confirm(portal):
    desk = portal.browser("desk")
    confirm(desk, *upload(desk, payment("10.00")))
    _, page = upload(desk, payment("10.00"))
    assert "Would skip 1 already posted" in page.text
    assert "Confirm and post" not in page.text


def test_an_upload_is_only_its_own_tokens_and_can_be_discarded(portal):
    desk, colleague = portal.browser("desk"), Portal(portal.ledger).client("desk")
    where, page = upload(desk, payment("10.00"))
    assert colleague.get(where).status_code == confirm(colleague, where, page).status_code == 404
    desk.post(f"{where}/discard", data=hidden_fields(page))
    assert (confirm(desk, where, page).status_code, amounts(portal)) == (404, [])


def test_uploads_expire_and_do_not_pile_up(portal):
    database = portal.ledger.database
    holder = tokens.holder_of(database, portal.tokens["desk"])
    files = (File("x.csv", b"x"),)
    proposal = Proposal(PostFiles(files=files), dt.date.today())
    oldest, second, *_ = (previews.keep(database, holder, proposal) for _ in range(11))
    assert previews.find(database, holder, second).proposal.command.files == files
    with pytest.raises(NoSuchPosting):
        previews.find(database, holder, oldest)
    later = dt.datetime.now(dt.UTC) + dt.timedelta(minutes=61)
    with freeze_time(later), pytest.raises(NoSuchPosting):
        previews.find(database, holder, second)


def test_a_doubt_is_shown_with_its_answers_and_the_form_takes_them(portal):
    desk = portal.browser("desk")
    text = "On,upgrade,payee,payer,amount,State\n2007-02-15,U1,PS1,A,10.00,pending\n"
    given = {"type": "CreditPaid", "columns": "date=On"}
    _, page = upload(desk, text, **given)
    assert page.status_code == 422
    assert "1 doubt to answer" in page.text
    assert "At stake: $10.00" in page.text
    assert "--skip" not in text_of(page, 422)
    confirm(desk, *upload(desk, text, **given, accept="state", save_layout="bank"))
    confirm(desk, *upload(desk, text.replace("02-15", "03-15"), layout="bank"))
    assert amounts(portal) == ["10.00", "10.00"]


def test_the_api_gives_a_files_doubts_as_data(portal):
    desk, path = portal.client("desk"), "/api/v1/files?filename=p.csv"
    desk.post(path, content=payment("10.00"))
    refusal = desk.post(path, content=payment("12.00"))
    (doubt,) = refusal.json()["doubts"]
    assert refusal.status_code == 422
    assert (doubt["kind"], doubt["line"], doubt["at_stake"]) == ("seen-before", 2, "12.00")
    options = [answer["option"] for answer in doubt["answers"]]
    assert options == ["--amend", "--skip seen-before", "--accept seen-before"]
    assert desk.post(f"{path}&amend=true", content=payment("12.00")).status_code == 201
    assert desk.post(f"{path}&accept=seen-before", content=payment("13.00")).status_code == 201
    answer = desk.post("/api/v1/events", json=[paid("14.00", payer="A")])
    assert answer.status_code == 422
    assert "amount was 12.00 and is 14.00" in answer.json()["doubts"][0]["cause"]


def revise(browser, where, page, **form):
    data = hidden_fields(page) | form
    return browser.post(f"{where}/revise", data=data, follow_redirects=True)


def test_columns_are_picked_doubts_answered_and_the_layout_remembered(portal):
    desk = portal.browser("desk")
    text = "On,upgrade,Lucky one,amount,State\n2007-02-15,U1,PS1,10.00,pending\n"
    text += "2007-02-16,U1,PS1,11.00,paid\n"
    where, page = upload(desk, text)
    assert "Lucky one PS1 PS1" in text_of(page, 422)
    picks = {"type.0": "CreditPaid", "column.0.0": "date", "column.0.2": "payee", "keep": "on"}
    page = revise(desk, where, page, **picks)
    assert 'value="--skip state"' in page.text
    confirm(desk, where, revise(desk, where, page, **picks, **{"answer.1": "--skip state"}))
    assert amounts(portal) == ["11.00"]
    where, page = upload(desk, text.replace("-02-", "-03-").replace("11.", "12."), "march.csv")
    assert "read by the layout 'paid'" in text_of(page)
    confirm(desk, where, page)
    assert amounts(portal) == ["11.00", "12.00"]


def test_a_page_from_before_an_answer_cannot_confirm_what_came_after(portal):
    desk = portal.browser("desk")
    where, stale = upload(desk, payment("10.00").replace("2007-02-15", "01/02/2007"))
    revise(desk, where, stale, day_first="true")
    assert (confirm(desk, where, stale).status_code, amounts(portal)) == (409, [])


def test_files_chosen_together_are_one_batch(portal):
    desk = portal.browser("desk")
    files = [("file", (f"{n}.csv", payment(n).replace("-15", f"-{n}"))) for n in ("10", "11")]
    sent = desk.post("/upload", data=hidden_fields(desk.get("/upload")), files=files)
    where = sent.headers["location"]
    assert "Posted 2 events" in confirm(desk, where, desk.get(where)).text


def test_the_api_answers_one_row_and_keeps_the_file_once_it_is_approved(portal):
    desk, path = portal.client("desk"), "/api/v1/files"
    desk.post(path, params={"filename": "p.csv"}, content=payment("10.00"))
    portal.ledger.post([{"type": "ApprovalRequired", "required": True}])
    query, edited = {"filename": "p.csv"}, payment("12.00")
    (doubt,) = desk.post(path, params=query, content=edited).json()["doubts"]
    waiting = desk.post(path, params=query | {"answer": f"{doubt['place']}=amend"}, content=edited)
    assert len(portal.ledger.report("sources list")) == 1
    portal.clerk("Bob").post(f"/api/v1/pending/{waiting.json()['pending']}/approve")
    assert [row.fields["amount"] for row in portal.ledger.log(type="CreditPaid")][-1] == "12.00"
    assert portal.ledger.source(portal.ledger.report("sources list")[-1].sha256).endswith(
        b"12.00\n"
    )
