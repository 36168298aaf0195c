import { importJWK } from 'jose'
import { describe, expect, test } from 'vitest'
import { CLAIMS_OF_SCOPE, checkJson } from './checks.ts'
import { SUITE, useProvider } from './provider.ts'
import { RESPONSE_TYPES } from './relying-party.ts'

const words = (text) => text.trim().split(/\s+/)

/** The members that the suite knows, of those that a server like this one might publish. */
const KNOWN = {
  urls: words(`
    issuer jwks_uri authorization_endpoint token_endpoint userinfo_endpoint registration_endpoint
    introspection_endpoint revocation_endpoint global_token_revocation_endpoint end_session_endpoint
    device_authorization_endpoint pushed_authorization_request_endpoint
    backchannel_authentication_endpoint`),
  lists: words(`
    scopes_supported claims_supported response_types_supported response_modes_supported
    grant_types_supported subject_types_supported code_challenge_methods_supported
    acr_values_supported prompt_values_supported id_token_signing_alg_values_supported
    id_token_encryption_alg_values_supported id_token_encryption_enc_values_supported
    token_endpoint_auth_methods_supported token_endpoint_auth_signing_alg_values_supported
    introspection_endpoint_auth_methods_supported
    introspection_endpoint_auth_signing_alg_values_supported
    revocation_endpoint_auth_methods_supported revocation_endpoint_auth_signing_alg_values_supported
    request_object_signing_alg_values_supported dpop_signing_alg_values_supported
    backchannel_token_delivery_modes_supported
    backchannel_authentication_request_signing_alg_values_supported`),
  flags: words(`
    claims_parameter_supported request_parameter_supported request_uri_parameter_supported
    authorization_response_iss_parameter_supported backchannel_user_code_parameter_supported
    backchannel_logout_supported backchannel_logout_session_supported
    frontchannel_logout_supported frontchannel_logout_session_supported
    client_id_metadata_document_supported`),
}

const provider = await useProvider()

describe('discovery-endpoint-verification', () => {
  test('the document is JSON, and names the https issuer that it came from', () => {
    expect(checkJson(provider.discovery).issuer).toBe(provider.issuer)
    expect(provider.issuer).toMatch(/^https:/)
  })

  test('each member has its type, and each endpoint is https', () => {
    for (const [name, value] of Object.entries(provider.metadata)) {
      if (KNOWN.urls.includes(name)) expect(new URL(value).protocol, name).toBe('https:')
      if (KNOWN.flags.includes(name)) expect(value, name).toBeTypeOf('boolean')
      if (KNOWN.lists.includes(name)) expect(value, name).toEqual(value.map(String))
    }
  })

  test("the members that the suite doesn't know are those that its config declares", () => {
    const known = Object.values(KNOWN).flat()

    const unknown = Object.keys(provider.metadata).filter((name) => !known.includes(name))

    expect(unknown).toEqual(SUITE.server.allow_unexpected_metadata_fields)
  })

  test.each(['authorization_endpoint', 'token_endpoint', 'userinfo_endpoint', 'jwks_uri'])(
    'it has %s',
    (name) => expect(provider.metadata).toHaveProperty(name),
  )

  test.each(
    Object.entries({
      response_types_supported: Object.values(RESPONSE_TYPES).flat(),
      response_modes_supported: ['query', 'fragment', 'form_post'],
      grant_types_supported: ['authorization_code', 'implicit', 'refresh_token'],
      subject_types_supported: ['public'],
      id_token_signing_alg_values_supported: ['RS256'],
      request_object_signing_alg_values_supported: ['RS256'],
      token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
      code_challenge_methods_supported: ['S256'],
      scopes_supported: ['openid', 'offline_access', ...Object.keys(CLAIMS_OF_SCOPE)],
      claims_supported: ['sub', ...Object.values(CLAIMS_OF_SCOPE).flat()],
    }),
  )('%s has what the plans use', (name, values) => {
    expect(provider.metadata[name]).toEqual(expect.arrayContaining(values))
  })

  test('each scope is a token of RFC 6749 §3.3', () => {
    for (const scope of provider.metadata.scopes_supported) {
      expect(scope).toMatch(/^[\x21\x23-\x5b\x5d-\x7e]+$/)
    }
  })

  test('the keys are public, and each has a kid of its own', async () => {
    const { keys } = provider.jwks

    for (const key of keys) {
      expect(Object.keys(key).sort()).toEqual(['alg', 'e', 'kid', 'kty', 'n', 'use'])
      expect((await importJWK(key)).type).toBe('public')
    }
    expect(new Set(keys.map(({ kid }) => kid)).size).toBe(keys.length)
  })
})

test("the suite's config has the secrets of the server's", () => {
  for (const { client_id, client_secret } of [
    SUITE.client,
    SUITE.client2,
    SUITE.client_secret_post,
  ]) {
    expect(provider.client(client_id).secret).toBe(client_secret)
  }
})
