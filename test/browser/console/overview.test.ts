import { expect, test } from 'vitest'
import { useChromium } from '../../support/chromium.ts'
import { AWKWARD, expectSoundPage, follow, useConsole } from '../../support/console.ts'
import { byId, example, SERVICE } from '../../support/example.ts'

const { grantor, admin } = useConsole(
  example(({ clients }) => Object.assign(byId(clients, SERVICE.id), { name: AWKWARD })),
)
const chromium = useChromium()

test('a refusal on the overview is one click from its cause', async () => {
  await grantor.at().clientCredentials(SERVICE, 'weather:read')
  await grantor.at().clientCredentials(SERVICE, 'weather:raed')
  const page = await admin.tab(chromium, '/admin')
  expect(await page.getByRole('table').textContent()).toContain(AWKWARD)
  await expectSoundPage(page, 'overview')

  await follow(page, 'OAuth2 token request')

  expect(await page.getByRole('main').textContent()).toContain('weather:raed')
})
