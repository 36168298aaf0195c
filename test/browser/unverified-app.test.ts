import { expect, test } from 'vitest'
import {
  accessibilityViolations,
  scrollsSideways,
  signIn,
  useChromium,
} from '../support/chromium.ts'
import { ADA } from '../support/example.ts'
import { FakeNetwork } from '../support/fake-network.ts'
import { useGrantor } from '../support/grantor.ts'
import { pkce } from '../support/issuer.ts'
import { configOf, NOTES, openServer } from '../support/self-registration.ts'

const CLIENT = {
  id: 'https://maker.test/client.json',
  redirectUris: [`https://accounts.notes.test.${'long'.repeat(10)}.helper.test/callback`],
}

const network = new FakeNetwork()
network.answer = (response) => {
  const document = { client_id: CLIENT.id, client_name: 'Notes Helper' }
  response.end(JSON.stringify({ ...document, redirect_uris: CLIENT.redirectUris }))
}
const grantor = useGrantor(configOf(openServer('default', { metadataDocuments: true })), {
  network,
})
const chromium = useChromium()

test('the warning about an unverified app can be read on a phone, light or dark', async () => {
  const page = await chromium.newPage({ viewport: { width: 320, height: 640 } })
  const request = { ...pkce().parameters, scope: 'openid notes', resource: NOTES }
  await page.goto(grantor.at().authorizeUrl(CLIENT, request))
  await signIn(page, ADA)

  const warning = page.getByRole('region', { name: 'Unverified app' })
  expect(await warning.textContent()).toContain(new URL(CLIENT.redirectUris[0]).host)
  expect(await scrollsSideways(page)).toBe(false)
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme })
    expect(await accessibilityViolations(page)).toEqual([])
  }
})
