import { defineConfig } from 'vitest/config'

// Apart from `npm test`, since these need the package registry and take a while.
export default defineConfig({
  test: {
    include: ['test/install/*.test.ts'],
    testTimeout: 300_000,
    hookTimeout: 300_000,
    expect: { poll: { timeout: 200_000 } },
  },
})
