// The grants of openid-client. The `config` of each comes from `discover`. `visit` takes the user's
// browser to a URL, and resolves with the URL or the Request in which it comes back.
import * as client from 'openid-client'

/** `authentication` is one such as `client.ClientSecretBasic(secret)` or `client.None()`. */
export function discover(issuer, clientId, authentication) {
  // It checks the signatures of ID tokens too, which the library otherwise leaves to TLS.
  const execute = [client.enableNonRepudiationChecks]
  return client.discovery(new URL(issuer), clientId, undefined, authentication, { execute })
}

/** RFC 7591, at a server that lets clients register themselves. */
export function register(issuer, metadata, initialAccessToken) {
  const options = { initialAccessToken, execute: [client.enableNonRepudiationChecks] }
  return client.dynamicClientRegistration(new URL(issuer), metadata, undefined, options)
}

/** `buildUrl` may push or sign the request, and `DPoP` binds the tokens to a key. */
export async function codeFlow(config, parameters, visit, options = {}) {
  const { buildUrl = client.buildAuthorizationUrl, DPoP } = options
  const checks = {
    pkceCodeVerifier: client.randomPKCECodeVerifier(),
    expectedState: client.randomState(),
    expectedNonce: client.randomNonce(),
  }
  const url = await buildUrl(config, {
    ...parameters,
    code_challenge: await client.calculatePKCECodeChallenge(checks.pkceCodeVerifier),
    code_challenge_method: 'S256',
    state: checks.expectedState,
    nonce: checks.expectedNonce,
  })
  return client.authorizationCodeGrant(config, await visit(url), checks, undefined, { DPoP })
}

/** From here on, the config asks for `code id_token`. */
export function hybridFlow(config, parameters, visit) {
  client.useCodeIdTokenResponseType(config)
  return codeFlow(config, parameters, visit)
}

/** From here on, the config asks for `id_token`. Resolves with the token's claims. */
export async function implicitFlow(config, parameters, visit) {
  client.useIdTokenResponseType(config)
  const state = client.randomState()
  const nonce = client.randomNonce()
  const answer = await visit(client.buildAuthorizationUrl(config, { ...parameters, state, nonce }))
  return client.implicitAuthentication(config, answer, nonce, { expectedState: state })
}

/** `show` tells the user the `verification_uri` and the `user_code`. */
export async function deviceFlow(config, scope, show) {
  const request = await client.initiateDeviceAuthorization(config, { scope })
  await show(request)
  return client.pollDeviceAuthorizationGrant(config, request)
}

/** CIBA. `show` puts up the message that the user will also see on their own device. */
export async function backchannelFlow(config, { login, scope, message }, show) {
  const parameters = { login_hint: login, scope, binding_message: message }
  const request = await client.initiateBackchannelAuthentication(config, parameters)
  await show(message)
  return client.pollBackchannelAuthenticationGrant(config, request)
}

export function exchangeToken(config, accessToken, { audience, scope }) {
  return client.genericGrantRequest(config, 'urn:ietf:params:oauth:grant-type:token-exchange', {
    subject_token: accessToken,
    subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
    audience,
    scope,
  })
}
