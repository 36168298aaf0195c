import { expect, test } from 'vitest'
import { systemRandom } from '../../src/secrets/random.ts'

test('no bytes are handed out twice, or change afterwards, across many blocks', () => {
  const sizes = Array.from({ length: 2000 }, (_, turn) => [16, 25, 32, 5000][turn % 50] ?? 17)
  const drawn = sizes.map((size) => {
    const bytes = systemRandom.bytes(size)
    return { bytes, copy: bytes.toString('hex') }
  })

  expect(drawn.map(({ bytes }) => bytes.length)).toEqual(sizes)
  expect(drawn.filter(({ bytes, copy }) => bytes.toString('hex') !== copy)).toEqual([])
  for (const { bytes } of drawn) {
    expect(bytes.subarray(0, 8)).not.toEqual(Buffer.alloc(8))
    bytes.fill(0)
  }
  expect(new Set(drawn.map(({ copy }) => copy)).size).toBe(sizes.length)
})
