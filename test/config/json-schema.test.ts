import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Ajv } from 'ajv'
import { expect, test } from 'vitest'
import { parse } from 'yaml'
import { run, workingFolder } from '../support/command.ts'
import { example } from '../support/example.ts'

const committed = JSON.parse(readFileSync(new URL('../../grantor.schema.json', import.meta.url)))
const validate = new Ajv({ strictTypes: false }).compile(committed)

function errorsIn(config) {
  validate(config)
  return validate.errors ?? []
}

test('the committed schema is the generated one; `npm run schema` rewrites it', async () => {
  expect(JSON.parse((await run(['config', 'schema'])).stdout)).toEqual(committed)
})

test('an editor accepts the example', () => {
  expect(errorsIn(example())).toEqual([])
})

test('an editor accepts the file that `grantor init` writes', async () => {
  const cwd = workingFolder()
  await run(['init'], { cwd })
  expect(errorsIn(parse(readFileSync(join(cwd, 'grantor.yaml'), 'utf8')))).toEqual([])
})

test('an editor accepts a variable in place of a choice or a duration', () => {
  const config = { clients: [{ id: '${ID}', type: '${TYPE}' }], sessions: { lifetime: '${LIFE}' } }
  expect(errorsIn(config)).toEqual([])
})

test.each([
  ['/clients/0', { clients: [{ id: 'app', type: 'web', redirect_uris: [] }] }],
  ['/clients/0/type', { clients: [{ id: 'app', type: 'website' }] }],
  ['/users/0', { users: [{ password: 'no-login' }] }],
  ['/sessions/lifetime', { sessions: { lifetime: 'long' } }],
])('an editor marks a mistake at %s', (instancePath, config) => {
  expect(errorsIn(config)[0]).toMatchObject({ instancePath })
})
