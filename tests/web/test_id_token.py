"""ID tokens that no honest provider would issue. The rules are OpenID Connect Core's, 3.1.3.7."""

import base64
import json
import time

import pytest
from joserfc import jwt
from joserfc.errors import JoseError
from joserfc.jwk import ECKey, OctKey

from commands.access.settings import Settings
from commands.web.access.provider import checked_claims

SETTINGS = Settings("https://login.example", "portal", "s" * 32, "https://ledger.example")
KEY, OTHER_KEY = (ECKey.generate_key("P-256", {"kid": "1"}) for _ in range(2))
SHARED = OctKey.import_key(SETTINGS.client_secret, {"kid": "2"})


def claims(**changes):
    now = int(time.time())
    sound = {"iss": SETTINGS.issuer, "sub": "d1", "aud": "portal", "nonce": "n"}
    merged = sound | {"iat": 0, "exp": 300} | changes
    return {
        name: now + value if name in ("iat", "exp", "nbf") else value
        for name, value in merged.items()
        if value is not None
    }


def signed(body, key=KEY, alg="ES256"):
    return jwt.encode({"alg": alg, "kid": key.kid}, body, key)


def check(token):
    keys = {"keys": [KEY.as_dict(private=False), SHARED.as_dict()]}
    return checked_claims(SETTINGS, {"id_token": token, "access_token": "a"}, keys, "n")


@pytest.mark.parametrize("changes", [{}, {"aud": ["portal"]}, {"iat": 30}], ids=str)
def test_a_sound_one_gives_its_subject(changes):
    assert check(signed(claims(**changes)))["sub"] == "d1"


@pytest.mark.parametrize(
    "changes",
    [
        *({name: None} for name in ("iss", "sub", "aud", "nonce", "iat", "exp")),
        *({"iss": "https://login.example/other"}, {"iss": "https://login"}, {"nonce": "m"}),
        *({"aud": "other"}, {"aud": "other", "azp": "portal"}, {"aud": ["portal", "other"]}),
        *({"azp": "other"}, {"exp": -90}, {"iat": 600}, {"nbf": 600}, {"at_hash": "AAAA"}),
        *({"sub": ""}, {"sub": 7}, {"sub": "a\0"}),
    ],
    ids=str,
)
def test_a_wrong_or_missing_claim_is_refused(changes):
    token = signed(claims(**changes))
    with pytest.raises(JoseError):
        check(token)


def test_only_the_providers_private_key_can_sign():
    parts = ({"alg": "none", "kid": "1"}, claims())
    unsigned = "".join(
        base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=") + "."
        for part in parts
    )
    for token in (unsigned, signed(claims(), OTHER_KEY), signed(claims(), SHARED, "HS256")):
        with pytest.raises(JoseError):
            check(token)
