// Signs a person in at the service's OpenID Connect issuer, by authorization code with PKCE (RFC 7636).
// The tokens stay in this tab's storage. Who the person is, and whether the token holds, is for the service to say.

import { keep, recall } from "../storage.js";
import { ServiceError } from "./error.js";

/** A token that is refused this soon will not be mended by another. */
const FRESH_MS = 5000;

/**
 * @typedef {object} Provider
 * @property {string} client_id
 * @property {string} scope
 * @property {string} audience
 * @property {string} issuer
 * @property {string} authorization_endpoint
 * @property {string} token_endpoint
 * @property {string | null} end_session_endpoint
 * @typedef {{access_token: string, refresh_token?: string, id_token?: string, at: number}} Tokens
 */

const HOME = new URL(".", document.baseURI).href;

/** @type {Tokens | null} */
let tokens = recall("sessionStorage", "tokens");

export function currentToken() {
  return tokens?.access_token ?? "";
}

/** @returns {Promise<Provider | null>} null if the page signs nobody in */
export async function findProvider() {
  const response = await fetch("sign-in.json").catch(() => null);
  if (!response) throw new ServiceError(0, "the service cannot be reached");
  if (!response.ok) throw await ServiceError.of(response);
  return response.json();
}

/** If the issuer has just sent the browser back, takes its code, and puts back the address that was asked for. */
export async function finishSignIn() {
  const [answer, begun] = [new URLSearchParams(location.search), recall("sessionStorage", "signing-in")];
  if (!answer.has("state")) return;
  keep("sessionStorage", "signing-in", null);
  history.replaceState(null, "", begun?.address ?? HOME);
  // A link with someone else's code must not sign this browser in as them.
  if (answer.get("state") !== begun?.state) return;
  const { provider, verifier } = begun;
  const isOwn = (answer.get("iss") ?? provider.issuer) === provider.issuer;
  const code = isOwn && answer.get("code");
  if (!code) throw new Error(`the sign-in was turned down (${answer.get("error_description") ?? answer.get("error")})`);
  const grant = { grant_type: "authorization_code", code, code_verifier: verifier, redirect_uri: HOME };
  if (!(await redeem(provider, grant))) throw new Error("the sign-in service gave no token");
}

/**
 * Gets a new token. If that needs the person, the browser leaves for the issuer, and this never ends.
 * @param {Provider} provider
 * @returns {Promise<boolean>} false if another token would not help
 */
export async function renewToken(provider) {
  if (tokens && Date.now() < tokens.at + FRESH_MS) return false;
  const { refresh_token } = tokens ?? {};
  if (refresh_token && (await redeem(provider, { grant_type: "refresh_token", refresh_token }))) return true;
  if (!crypto.subtle) throw new Error("signing in needs this page to be served over https");
  const [state, verifier] = [0, 1].map(() => base64url(crypto.getRandomValues(new Uint8Array(32))));
  const challenge = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(verifier));
  keep("sessionStorage", "signing-in", { provider, state, verifier, address: location.href });
  const { client_id, scope, audience } = provider;
  leaveFor(provider.authorization_endpoint, {
    ...{ response_type: "code", client_id, scope, state, redirect_uri: HOME, audience, ...resourceOf(provider) },
    ...{ code_challenge: base64url(new Uint8Array(challenge)), code_challenge_method: "S256" },
    ...(recall("sessionStorage", "signed-out") && { prompt: "login" }),
  });
  return new Promise(() => {});
}

/**
 * Tells whether the browser is leaving, to sign out at the issuer too.
 * @param {Provider | null} provider
 */
export function endSignIn(provider) {
  if (!tokens) return false;
  keep("sessionStorage", "tokens", null);
  // The issuer may still know the person, and the next one at this screen must not be let in as them.
  keep("sessionStorage", "signed-out", true);
  if (!provider?.end_session_endpoint) return false;
  const hint = tokens.id_token && { id_token_hint: tokens.id_token };
  leaveFor(provider.end_session_endpoint, { client_id: provider.client_id, post_logout_redirect_uri: HOME, ...hint });
  return true;
}

/**
 * @param {Provider} provider
 * @param {Record<string, string>} grant
 */
async function redeem(provider, grant) {
  const body = new URLSearchParams({ ...grant, client_id: provider.client_id, ...resourceOf(provider) });
  const response = await fetch(provider.token_endpoint, { method: "POST", body }).catch(() => null);
  if (!response) throw new ServiceError(0, "the sign-in service cannot be reached");
  const given = response.ok && (await response.json());
  if (!given?.access_token) return false;
  tokens = { ...(grant.refresh_token && tokens), ...given, at: Date.now() };
  keep("sessionStorage", "tokens", tokens);
  keep("sessionStorage", "signed-out", null);
  return true;
}

/**
 * RFC 8707 names an audience that is an address. Issuers with names of their own refuse that.
 * @param {Provider} provider
 * @returns {Record<string, string>}
 */
function resourceOf({ audience }) {
  return /^(https?|urn):/.test(audience) ? { resource: audience } : {};
}

/**
 * @param {string} endpoint
 * @param {Record<string, string>} parameters
 */
function leaveFor(endpoint, parameters) {
  const address = new URL(endpoint);
  for (const [name, value] of Object.entries(parameters)) address.searchParams.set(name, value);
  location.assign(address);
}

/** @param {Uint8Array} bytes */
function base64url(bytes) {
  return btoa(String.fromCharCode(...bytes))
    .replaceAll("+", "-")
    .replaceAll("/", "_")
    .replaceAll("=", "");
}
