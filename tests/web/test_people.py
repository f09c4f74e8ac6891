"""Grants, and the settings of company sign-in."""

import datetime as dt

import pytest
from freezegun import freeze_time

from commands.access import people, settings, tokens
from commands.access.people import Identity
from tests.support.released import TOKEN, format_1

ISSUER = "https://login.example"


@pytest.fixture
def grant(portal, cli, monkeypatch):
    monkeypatch.setenv(settings.ISSUER, ISSUER)
    return lambda *words, role="desk", **more: cli(
        "person", "grant", "--role", role, *words, **more
    )


def name_of(ledger, subject, email=None, issuer=ISSUER):
    holder = people.holder_of(ledger.database, Identity(issuer, subject, email))
    return holder and holder.name


@pytest.mark.both_databases
def test_a_grant_is_for_one_subject_of_one_issuer_whatever_its_email_becomes(grant, ledger, cli):
    grant("Desk 1", "--email", "D1@prairie.example")
    assert name_of(ledger, "s1") is None
    assert name_of(ledger, "s1", "d1@prairie.example", "https://other.example") is None
    assert name_of(ledger, "s1", "d1@prairie.example") == "Desk 1"
    assert name_of(ledger, "s1", "renamed@prairie.example") == "Desk 1"
    assert name_of(ledger, "s1", issuer="https://other.example") is None
    assert name_of(ledger, "S1", "d1@prairie.example") is None
    assert [(row["subject"], row["status"]) for row in cli.rows("person", "list")] == [
        ("s1", "active")
    ]


def test_a_person_cannot_come_by_a_second_name(grant, ledger, cli):
    grant("Desk 1", "--subject", "s1")
    grant("Desk 2", "--email", "alias@prairie.example")
    assert name_of(ledger, "s1", "alias@prairie.example") == "Desk 1"
    cli("person", "revoke", "desk 1")
    assert name_of(ledger, "s1", "alias@prairie.example") is None
    assert "named this person" in grant("Desk 3", "--subject", "s1", status=1).stderr
    grant("Desk 1", "--subject", "s1", role="auditor")
    assert people.holder_of(ledger.database, Identity(ISSUER, "s1"))[1:3] == ("Desk 1", "auditor")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["DESK 1", "--subject", "s2"], "has grant 4 already"),
        (["Desk 2", "--email", "D1@prairie.example"], "has grant 4 already"),
        (["Desk 2"], "either --email or --subject"),
        (["Desk 2", "--subject", "s2", "--email", "a@b.example"], "either --email or --subject"),
        (["Desk 2", "--email", "prairie.example"], "not a plain email address"),
        (["Desk 2", "--subject", " "], "is no subject"),
        (["Desk 2", "--subject", "s2", "--role", "party"], "with --party"),
        (["Desk 2", "--subject", "s2", "--role", "party", "--party", "PS9"], "PS9"),
        (["Desk 2", "--subject", "s2", "--issuer", "http://login.example"], "https://"),
    ],
)
def test_a_wrong_grant_changes_nothing(grant, cli, words, message):
    grant("Desk 1", "--email", "d1@prairie.example")
    role = [] if "--role" in words else ["--role", "desk"]
    assert message in cli("person", "grant", *role, *words, status=1).stderr
    assert [row["name"] for row in cli.rows("person", "list")] == ["Desk 1"]


@pytest.mark.both_databases
def test_a_ledger_of_format_1_has_no_grants_until_the_first_migrates_it(db, ledger, cli):
    format_1(db)
    assert (cli.rows("person", "list"), name_of(ledger, "s1")) == ([], None)
    assert tokens.holder_of(ledger.database, TOKEN).name == "audit"
    assert ledger.database.format_version == 1
    cli("person", "grant", "Desk 1", "--role", "desk", "--subject", "s1", "--issuer", ISSUER)
    assert name_of(ledger, "s1") == "Desk 1"
    assert tokens.holder_of(ledger.database, TOKEN).name == "audit"


def test_a_grant_expires(grant, ledger):
    grant("Desk 1", "--subject", "s1", "--days", "2")
    for days, name in ((1, "Desk 1"), (3, None)):
        with freeze_time(dt.datetime.now(dt.UTC) + dt.timedelta(days)):
            assert name_of(ledger, "s1") == name


def test_a_grant_is_no_token_and_revoking_it_ends_those_in_its_name(grant, ledger, cli, portal):
    grant("the desk", "--subject", "s1")
    assert [row["id"] for row in cli.rows("token", "list")] == [1, 2, 3]
    assert {tokens.holder_of(ledger.database, text) for text in ("", "grant:4", "None")} == {None}
    assert "no grant for" in cli("person", "revoke", "1", status=1).stderr
    other_spelling = portal.clerk("The  Desk")
    assert "Token 1 for the desk is revoked" in cli("person", "revoke", "4").stdout
    clients = portal.client("desk"), other_spelling, portal.client("auditor")
    assert [client.get("/api/v1/me").status_code for client in clients] == [401, 401, 200]
    assert "revoked already" in cli("person", "revoke", "the desk").stdout


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        (settings.CLIENT_SECRET, "", "Set $GRIDLEDGER_OIDC_CLIENT_SECRET too"),
        (settings.ISSUER, "http://login.example", "must be an address"),
        (settings.ISSUER, "https://me:hush@login.example", "must be an address"),
        (settings.ISSUER, "hush", "must be an address"),
        (settings.PORTAL_URL, "https://[", "must be an address"),
        (settings.PORTAL_URL, "https://ledger.example/portal", "has a path"),
    ],
)
def test_serve_refuses_wrong_settings_without_quoting_them(cli, monkeypatch, name, value, message):
    sound = {settings.ISSUER: ISSUER, settings.PORTAL_URL: "https://ledger.example"}
    sound |= {settings.CLIENT_ID: "portal", settings.CLIENT_SECRET: "hush"}
    for variable, text in (sound | {name: value}).items():
        monkeypatch.setenv(variable, text)
    said = cli("serve", "--port", "0", status=1).stderr
    assert message in said
    assert "hush" not in said
