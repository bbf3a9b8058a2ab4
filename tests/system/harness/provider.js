// An OpenID Connect provider on loopback: node provider.js PORT SETTINGS. A person signs in by name alone.

import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import Provider from "oidc-provider";

const port = Number(process.argv[2]);
const { keys, people, pages, audience, seconds } = JSON.parse(readFileSync(process.argv[3], "utf8"));

const provider = new Provider(`http://127.0.0.1:${port}`, {
  jwks: { keys },
  cookies: { keys: ["for trials only"] },
  clients: [
    { client_id: "page", token_endpoint_auth_method: "none", redirect_uris: pages, post_logout_redirect_uris: pages },
  ],
  clientBasedCORS: () => true,
  pkce: { required: () => true },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub }) }),
  extraTokenClaims: (_, token) => people[token.accountId],
  ttl: { AccessToken: seconds },
  features: {
    devInteractions: { enabled: false },
    rpInitiatedLogout: {
      logoutSource(context, form) {
        context.body = `<!DOCTYPE html>${form}<button form="op.logoutForm" name="logout" value="yes">Leave</button>`;
      },
    },
    resourceIndicators: {
      defaultResource: () => audience,
      useGrantedResource: () => true,
      getResourceServerInfo: (_, resource) => ({
        scope: "",
        audience: resource,
        accessTokenFormat: "jwt",
        jwt: { sign: { alg: keys[0].alg } },
      }),
    },
  },
});

const protocol = provider.callback();
createServer(async (request, response) => {
  if (!request.url.startsWith("/interaction/")) return protocol(request, response);
  const { params } = await provider.interactionDetails(request, response);
  const accountId = params.login_hint ?? new URLSearchParams(await text(request)).get("login");
  if (!accountId) {
    response.setHeader("Content-Type", "text/html");
    return response.end('<!DOCTYPE html><form method="post"><input name="login" aria-label="Login"></form>');
  }
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, {
    login: { accountId },
    consent: { grantId: await grant.save() },
  });
}).listen(port, "127.0.0.1");
