import { expect, test } from 'vitest'
import { quickExample } from '../../support/back-channel.ts'
import { listings, textOf, useDebugger } from '../../support/debugger.ts'
import { ADA } from '../../support/example.ts'
import { useHookService } from '../../support/hook-service.ts'
import { send } from '../../support/user-agent.ts'

const NAME = '<img src=x> & Co'
const service = await useHookService()
const grantor = useDebugger(
  quickExample((config) => {
    config.organization = { name: NAME }
    config.users[0].otpPhone = '+1 415 555 0100'
    config.delivery = { gateway: { url: service.url, secret: 's'.repeat(32), channels: ['sms'] } }
  }),
)

test('messages show in the outbox as text, the newest first, and none is sent', async () => {
  const outbox = () => send(`${grantor.url}/dev/outbox`)
  expect((await outbox()).text).toContain('No messages yet')
  const flow = await grantor.at().authorize({ user: ADA })
  await flow.browser.submit(flow)
  grantor.advance('2m')
  const asked = await flow.browser.submit(flow)

  const page = await outbox()
  expect(page.text).not.toContain('<img')
  expect(textOf(page.text)).toContain(`Your ${NAME} codeText messageTo +14155550100`)
  const codes = listings(page, 'Code')
  expect(codes).toHaveLength(2)
  expect((await flow.browser.submit(asked, { code: codes[0] })).params.code).toBeDefined()
  expect(service.calls).toEqual([])
})
