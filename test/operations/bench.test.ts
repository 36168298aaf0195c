import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test } from 'vitest'
import { AUDIENCE, SERVICE } from '../../bench/cast.js'
import { TokenCheck } from '../../bench/load/token-check.js'
import { useOtherProvider } from '../support/oidc-provider-api.ts'

const BRIEFLY = '--rounds 1 --seconds 0.05 --connections 2 --pool 10'.split(' ')

const bench = (...args) =>
  spawnSync(process.execPath, ['bench/run.js', ...args], { encoding: 'utf8', timeout: 170_000 })

describe.runIf(process.platform === 'linux')('the benchmark', () => {
  test('gets tokens from Grantor, the peer and the floor, and reports on them', () => {
    const folder = mkdtempSync(join(tmpdir(), 'grantor-bench-'))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    const [json, chart] = [join(folder, 'figures.json'), join(folder, 'chart.svg')]

    const scenarios = ['introspection', 'refresh', 'large-set', '--users', '100']
    const run = bench(...scenarios, ...BRIEFLY, '--json', json, '--chart', chart)

    expect(run.stderr).toBe('')
    expect(run.status).toBe(0)
    expect(run.stdout).toMatch(/^\d of 7 targets met/m)
    const { figures } = JSON.parse(readFileSync(json, 'utf8')).comparisons[0]
    expect(Object.keys(figures)).toEqual(['Grantor', 'oidc-provider', 'floor'])
    expect(figures.Grantor.memory.median).toBeGreaterThan(0)
    expect(readFileSync(chart, 'utf8')).toContain('>oidc-provider</text>')
  }, 180_000)

  test.each([
    [['refrsh'], 'There is no scenario "refrsh"'],
    [['--rounds', '1.5'], '--rounds needs a whole number above 0'],
    [['--json', 'no/such/folder.json'], 'The folder for --json does not exist'],
  ])('refuses %j', (args, message) => {
    expect(bench(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) })
  })
})

describe("the benchmark's check of answers", () => {
  const provider = useOtherProvider()
  const asked = { aud: AUDIENCE, client_id: SERVICE.id, scope: 'weather:read' }

  async function check(...tokens) {
    const site = { issuer: provider.issuer, keysUrl: `${provider.issuer}/jwks`, algorithm: 'RS256' }
    const round = new TokenCheck()
    for (const access_token of tokens)
      round.add({ site, client: SERVICE, tokens: { access_token } })
    await round.verifySample()
  }

  test('passes a real token, and no repeated, unsigned or wrong one', async () => {
    const real = await provider.sign(asked)
    const wrong = await provider.sign({ ...asked, scope: 'other' })

    await check(real)
    await expect(check(real, real)).rejects.toThrow('handed out twice')
    await expect(check(real.replace(/[^.]*$/, ''))).rejects.toThrow('signature')
    await expect(check(wrong)).rejects.toThrow('not what was asked for')
  })
})
