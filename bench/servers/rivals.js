import { generateKeyPairSync } from 'node:crypto'
import { OFFLINE_SCOPE } from '../cast.js'
import { inCheckout } from '../stage.js'
import { freePort, launch } from './launch.js'

const KEY_KINDS = {
  RS256: ['rsa', { modulusLength: 2048 }],
  ES256: ['ec', { namedCurve: 'P-256' }],
}

/** The key is made here, so that making it is no part of a rival's start. */
async function startProgram(stage, name, { algorithm = 'RS256', ...choices }) {
  const key = generateKeyPairSync(...KEY_KINDS[algorithm]).privateKey.export({ format: 'jwk' })
  const port = await freePort()
  const issuer = `http://127.0.0.1:${port}`
  const settings = JSON.stringify({ ...choices, port, issuer, algorithm, key })
  const args = [inCheckout(`bench/programs/${name}.js`)]
  const server = await launch(stage, { args, port, env: { SETTINGS: settings } })
  const site = {
    issuer,
    algorithm,
    keysUrl: `${issuer}/jwks`,
    authorization: '/auth',
    token: '/token',
    introspection: '/token/introspection',
    // OIDC Core §11
    forRefreshToken: { scope: OFFLINE_SCOPE, query: '&prompt=consent' },
  }
  return { ...server, site }
}

/** `format` is that of its access tokens: `jwt` or `opaque`. */
export function startPeer(stage, { algorithm, format = 'jwt' } = {}) {
  return startProgram(stage, 'oidc-provider', { algorithm, format })
}

export function startFloor(stage, { algorithm } = {}) {
  return startProgram(stage, 'floor', { algorithm })
}
