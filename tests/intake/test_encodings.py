"""Bytes become the text that was saved."""

import pytest

from commands.intake.formats.decoding import content_of
from tests.support.files import PAYMENT, fields_of, read, told

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
ROW = "CreditPaid,2007-02-15,U1,{},12.50\n"


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("name", ["Cañon", "CAÑON", "Müller", "O’Neil – Co", "Société Générale"])
def test_a_name_keeps_its_accents(encoding, name):
    """Only bytes of an even count can be mistaken for UTF-16, so each text is tried at both."""
    texts = [
        f"point,bus\n{name},1\nB,2\n",
        PAYMENT + ROW.format(name),
        "date;payee;amount\n" + f"15.02.2007;{name};1\xa0212,50\xa0€\n" * 40,
        f'<meta charset="windows-1252"><table><tr><td>{name}</table>',
    ]
    for text in [*texts, *(text + "\n" for text in texts)]:
        assert content_of("f", text.encode(encoding), None, []) == text


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("end", ["", "\n"])
def test_a_large_file_may_have_its_only_accent_at_the_end(encoding, end):
    # The library takes shortcuts from ten million bytes on.
    text = PAYMENT + ROW.format("PS1") * 300_000 + ROW.format("Cañon") + end
    is_same = content_of("f", text.encode(encoding), None, []) == text
    assert is_same


def test_another_code_page_is_shown_as_it_was_read_and_can_be_named():
    saved = (PAYMENT + ROW.format("Łódź")).encode("cp1250")
    assert "Windows-1252, which gives '07-02-15,U1,£ódŸ,12.50' on line 2" in told(read(saved))
    assert fields_of(read(saved, encoding="cp1250"))[0]["payee"] == "Łódź"
    assert "It is not text in ascii" in told(read(saved, encoding="ascii"))


def test_bytes_that_fit_no_encoding_are_refused():
    assert "not text in UTF-8, UTF-16 or Windows-1252" in told(read(b"date,amount\n\x81\x8d\n"))


@pytest.mark.parametrize("name", ["Élan", "Cañon", "O’Neil", "Müller"])
def test_a_name_from_the_other_half_of_a_joined_file_is_asked_about(name):
    joined = (PAYMENT + ROW.format(name)).encode() + ROW.format("Société").encode("cp1252")
    (doubt,) = read(joined).doubts
    assert (doubt.source.line, f"looks like '{name}'" in doubt.problem) == (2, True)
    mended = fields_of(read(joined, apply="implausible"))
    assert [row["payee"] for row in mended] == [name, "Société"]
