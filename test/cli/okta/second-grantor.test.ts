import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { workingFolder } from '../../support/command.ts'
import { runHere } from '../../support/command-here.ts'
import { ADA, example, SERVICE } from '../../support/example.ts'
import { API_TOKEN, startManagedGrantor } from '../../support/management.ts'
import { moveIn } from '../../support/written-config.ts'

/** The claims that stay the same from one token and one server to the next. */
function lasting(token) {
  const { iss, jti, iat, exp, auth_time, sid, at_hash, nonce, idp, ...claims } = decodeJwt(token)
  return { ...claims, lifetime: exp - iat }
}

async function claimsAt(grantor) {
  const user = await grantor.at().tokens({ user: ADA })
  const service = await grantor.at().clientCredentials(SERVICE, 'weather:read')
  return [user.access_token, user.id_token, service.body.access_token].map(lasting)
}

test('another Grantor moves in, and gives the same tokens for the same password', async () => {
  const old = await startManagedGrantor(example())
  const moved = await startManagedGrantor()
  const folder = workingFolder()

  const env = { OKTA_API_TOKEN: API_TOKEN }
  const { stdout, stderr } = await runHere(['import', 'okta', old.grantor.url, folder], { env })
  expect(stdout + stderr).not.toMatch(/Left out|Came |A mistake|Cannot read/)
  await moveIn(moved.grantor, folder)

  expect(await claimsAt(moved.grantor)).toEqual(await claimsAt(old.grantor))
  for (const path of ['/apps', '/groups', '/users', '/authorizationServers']) {
    const idsAt = async ({ api }) => (await api.all(path)).map(({ id }) => id).sort()
    expect(await idsAt(moved)).toEqual(await idsAt(old))
  }
})
