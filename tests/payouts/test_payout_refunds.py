"""A payout's summary tells refunds from credits. The desk guide's upgrade is invented."""

from pathlib import Path

DESK = Path(__file__).parents[2] / "docs/samples/desk"


def post(cli, text):
    Path("events.csv").write_text(text)
    cli("post", "events.csv")


def test_a_payout_says_who_owes_a_refund_and_what_came_back(cli):
    def paid(party, amount, date):
        post(cli, f"type,date,party,amount\nPaymentReceived,{date},{party},{amount}\n")

    def payout(date):
        return " ".join(cli("payout", "--date", date).output.split())

    cli("post", str(DESK / "upgrades.csv"), str(DESK / "services.csv"))
    cli("close", "2025-01", "--due", "2025-02-20")
    paid("Alder Coop", 30000, "2025-02-14")
    assert "refunds" not in payout("2025-02-24")
    # Bluff Solar was sent 40% of 30,000, which proves to be Dune Capital's.
    post(
        cli,
        "type,date,upgrade,assignor,assignee\n"
        "CreditsAssigned,2025-01-01,Elm Creek,Bluff Solar,Dune Capital\n",
    )
    cli("close", "2025-02", "--due", "2025-03-20")
    paid("Bluff Solar", 5000, "2025-03-14")
    said = payout("2025-03-24")
    assert "Of what it pays, 5,000.00 is refunds" in said
    assert "7,000.00 is refunds that Bluff Solar owes" in said


def test_a_roll_in_payment_is_no_refund(cli):
    cli("post", DESK / "upgrades.csv", DESK / "services.csv")
    post(cli, "type,date,upgrade\nRollIn,2025-01-15,Elm Creek\n")
    cli("close", "2025-01", "--due", "2025-02-20", "--accept", "no-owner")
    said = cli("payout", "--date", "2025-02-24").output
    assert "Mesa Wind" in said
    assert "refunds" not in said
