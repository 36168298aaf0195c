import { expect, test } from 'vitest'
import { orderedId } from '../../src/secrets/ids.ts'
import { systemRandom } from '../../src/secrets/random.ts'
import { DAY, SECOND } from '../../src/time/clock.ts'

const NOW = Date.parse('2026-01-01T00:00:00Z')
const grantIdAt = (time) => orderedId('grant', time, systemRandom)

test("ordered ids sort by the second of their making, and keep Okta's shape", () => {
  const ids = [0, SECOND, 61 * SECOND, 62 * SECOND, DAY, 365 * DAY].map((wait) =>
    grantIdAt(NOW + wait),
  )
  expect(ids.toSorted()).toEqual(ids)
  for (const id of ids) expect(id).toMatch(/^oar[A-Za-z0-9]{17}$/)
})

test('those of one moment differ', () => {
  const ids = Array.from({ length: 10_000 }, () => grantIdAt(NOW))
  expect(new Set(ids).size).toBe(ids.length)
})
