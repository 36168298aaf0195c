import * as openid from 'openid-client'
import { expect } from 'vitest'
import { outcome } from './back-channel.ts'
import { dumpTables } from './dump.ts'

export const TOKEN_EXCHANGE = 'urn:ietf:params:oauth:grant-type:token-exchange'

export const tokenType = (name) => `urn:ietf:params:oauth:token-type:${name}`

/** A client that has only these grant types, and a secret unless `changes` take it away. */
export function serviceClient(id, grantTypes, changes = {}) {
  return {
    id,
    type: 'service',
    secret: `${id}-test-secret-0123456789abcdef`,
    grantTypes,
    ...changes,
  }
}

export const PUBLIC = { secret: undefined, authMethod: 'none' }

/** Checks both faces of a refusal: the client's error, and the cause that the owner gets. */
export function expectRefusal(grantor, response, error, cause) {
  expect(outcome(response)).toBe(error)
  expect(grantor.logOf(response).cause).toContain(cause)
}

/** The outcomes of as many calls at once, sorted. */
export async function race(count, call) {
  return (await Promise.all(Array.from({ length: count }, call))).map(outcome).sort()
}

/** Everything that the server has logged or stored, as one text. */
export async function everythingKept(grantor) {
  await grantor.events()
  return JSON.stringify([grantor.requests, await dumpTables(grantor.queries)])
}

export async function eventsOf(grantor, { requestId }) {
  return (await grantor.events()).filter((event) => event.transaction.id === requestId)
}

/** A grant by openid-client, which checks the response and any ID token in it. */
export async function grantByOpenidClient(grantor, server, client, grantType, parameters) {
  const authentication = client.secret ? openid.ClientSecretBasic(client.secret) : openid.None()
  const metadata = { [openid.clockSkew]: Math.round((grantor.now() - Date.now()) / 1000) }
  const issuer = new URL(grantor.at(server).issuer)
  const config = await openid.discovery(issuer, client.id, metadata, authentication, {
    execute: [openid.allowInsecureRequests, openid.enableNonRepudiationChecks],
  })
  return openid.genericGrantRequest(config, grantType, parameters)
}
