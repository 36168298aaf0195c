import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import { build } from 'esbuild'
import { beforeAll, expect, test } from 'vitest'
import { useGrantor } from '../support/grantor.ts'
import { ROOT } from '../support/root.ts'
import { apiOf, serviceToken } from '../support/verifier.ts'

const grantor = useGrantor()
let bundle

beforeAll(async () => {
  bundle = await build({
    absWorkingDir: ROOT,
    entryPoints: ['src/resource/index.ts'],
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    write: false,
    metafile: true,
  })
})

test('the library exports three values, and loads two packages and nothing of the server', () => {
  const { inputs, outputs } = bundle.metafile
  const [{ exports, imports }] = Object.values(outputs)
  const packages = imports.map(({ path }) => path).filter((path) => !path.startsWith('node:'))

  expect(exports.toSorted()).toEqual(['VerificationError', 'createVerifier', 'tokenOf'])
  expect(new Set(packages)).toEqual(new Set(['jose', 'lru-cache']))
  expect(Object.keys(inputs).filter((path) => !/^src\/(resource|client)\//.test(path))).toEqual([])
})

test('a process that follows the feed ends without close', async () => {
  const options = JSON.stringify(apiOf(grantor, { mode: 'live' }))
  const token = JSON.stringify(await serviceToken(grantor))
  const running = promisify(execFile)(process.execPath, ['--input-type=module'], {
    cwd: ROOT,
    timeout: 30_000,
  })
  running.child.stdin.end(`${bundle.outputFiles[0].text}
    console.log((await createVerifier(${options}).verify(${token})).clientId)`)

  expect((await running).stdout).toBe('weather-service\n')
})
