import { decodeJwt } from 'jose'
import { expect, test } from 'vitest'
import { SERVICE } from '../../support/example.ts'
import { useGrantor } from '../../support/grantor.ts'

const grantor = useGrantor()

test('a service gets an access token for itself', async () => {
  const { status, body } = await grantor.at().clientCredentials(SERVICE, 'weather:read')

  expect(status).toBe(200)
  expect(decodeJwt(body.access_token)).toMatchObject({ sub: SERVICE.id, scp: ['weather:read'] })
})
