// An OpenID Connect provider on a free loopback port. It prints its issuer, and serves until its
// standard input closes. Arguments: the portal's redirect URI, and the client's secret.
// Whatever is typed as the login is the subject. "id~name" has the email address of "name", and
// a login that starts with "unverified" has an address that is not verified. A third argument makes
// it answer as "okta" or "entra" is documented to.
import { generateKeyPairSync } from "node:crypto";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const [redirectUri, secret, flavour] = process.argv.slice(2);
const server = createServer();
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
const issuer = `http://127.0.0.1:${server.address().port}`;
const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });

// Okta's own server gives email_verified only at userinfo. Entra ID has xms_edov, in the ID token.
function verification(use, verified) {
  if (flavour === "entra") return use === "id_token" ? { xms_edov: verified } : {};
  return flavour === "okta" && use === "id_token" ? {} : { email_verified: verified };
}

const provider = new Provider(issuer, {
  clients: [{ client_id: "portal", client_secret: secret, redirect_uris: [redirectUri] }],
  jwks: { keys: [privateKey.export({ format: "jwk" })] },
  cookies: { keys: ["for tests only"] },
  pkce: { required: () => true },
  claims: { openid: ["sub"], email: ["email", "email_verified", "xms_edov"] },
  // Those two put the email address in the ID token as well.
  conformIdTokenClaims: !flavour,
  // Its own sign-in page loads a font from another site.
  features: { devInteractions: { enabled: false } },
  renderError: (context, problem) => (context.body = problem),
  findAccount: (_, sub) => ({
    accountId: sub,
    claims: (use) => ({
      sub,
      email: `${sub.split("~").at(-1)}@prairie.example`,
      ...verification(use, !sub.startsWith("unverified")),
    }),
  }),
});

async function signIn(request, response) {
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end('<form method="post"><input name="login"><button>Continue</button></form>');
  }
  const accountId = new URLSearchParams(await text(request)).get("login");
  if (!accountId) {
    return provider.interactionFinished(request, response, { error: "access_denied" });
  }
  const grant = new provider.Grant({ accountId, clientId: "portal" });
  grant.addOIDCScope("openid email");
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}

const protocol = provider.callback();
server.on("request", (request, response) =>
  (request.url.startsWith("/interaction/") ? signIn : protocol)(request, response),
);
process.stdin.on("end", () => process.exit()).resume();
console.log(`issuer ${issuer}`);
