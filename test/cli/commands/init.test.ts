import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { CURL_LINE, pasteCurlLine } from '../../support/banner.ts'
import { launchServer, run, workingFolder } from '../../support/command.ts'
import { refusalOf } from '../../support/command-refusal.ts'
import { load } from '../../support/config-file.ts'
import { curlPath } from '../../support/programs.ts'

async function initialized() {
  const cwd = workingFolder()
  expect((await run(['init'], { cwd })).code).toBe(0)
  const file = join(cwd, 'grantor.yaml')
  return { cwd, file, text: readFileSync(file, 'utf8') }
}

test.runIf(curlPath)('its file lets `grantor dev` issue tokens and sign a user in', async () => {
  const { cwd, text } = await initialized()
  const { users, clients } = parse(text)
  const dev = await launchServer(['dev'], { cwd })
  await dev.printed(CURL_LINE)
  const answer = await pasteCurlLine(dev.stdout, { CLIENT_SECRET: clients[0].secret })
  expect(answer.token_type).toBe('Bearer')
  expect(await dev.at().tokens({ user: users[0], client: clients[1] })).toHaveProperty('id_token')
})

test('the file is private, has secrets of its own, and its comments hold valid keys', async () => {
  const [one, other] = [await initialized(), await initialized()]
  expect(statSync(one.file).mode & 0o777).toBe(0o600)
  expect(parse(one.text).users[0].password).not.toBe(parse(other.text).users[0].password)
  expect(parse(one.text).clients[0].secret).not.toBe(parse(other.text).clients[0].secret)
  expect(existsSync(resolve(one.cwd, /\$schema=(.+)/.exec(one.text)[1]))).toBe(true)

  const uncommented = one.text.replaceAll(/^( +)# (?=[ -]*\w+:( |$))/gm, '$1')
  const withBlocks = uncommented.replaceAll(/^# \w+:.*\n(# {3}.*\n)+/gm, (block) =>
    block.replaceAll(/^# /gm, ''),
  )
  const others = { 'logo.svg': '<svg/>', '.env': 'SMTP_PASSWORD=mine\nGITHUB_SECRET=theirs' }
  const { data, warnings } = await load(withBlocks, others)
  expect(data.identityProviders).toHaveLength(1)
  expect(data.users[0].admin).toBe(true)
  expect(data.users[0].totpSecret).toHaveLength(32)
  expect(data.delivery.email).toMatchObject({ tls: 'starttls', password: 'mine' })
  expect(data.authorizationServers[0].policies[0].name).toBe('Apps')
  expect(data.clients.at(-1).authMethod).toBe('private_key_jwt')
  expect(warnings).toEqual([])
})

test.each([
  [[], 'grantor.yaml', 'grantor.yaml already exists'],
  [[], 'grantor.json', 'grantor.json already exists'],
  [['--config', 'mine.yaml'], 'mine.yaml', 'mine.yaml already exists'],
  [['--config', 'new.json'], 'notes.txt', 'writes YAML'],
])('with %j beside a %s it writes nothing', async (flags, name, message) => {
  const cwd = workingFolder({ [name]: 'mine' })
  expect(await refusalOf(['init', ...flags], { cwd })).toContain(message)
  expect(readdirSync(cwd)).toEqual([name])
  expect(readFileSync(join(cwd, name), 'utf8')).toBe('mine')
})
