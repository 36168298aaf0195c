import { rmSync } from 'node:fs'
import { build } from 'esbuild'

rmSync('dist/chunks', { recursive: true, force: true })

// A few files load faster than a hundred. Dependencies stay outside, so that npm can update them.
await build({
  entryPoints: {
    grantor: 'src/cli/main.ts',
    index: 'src/server/index.ts',
    testing: 'src/testing/index.ts',
    resource: 'src/resource/index.ts',
    client: 'src/client/index.ts',
  },
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  loader: { '.css': 'text' },
  logLevel: 'warning',
})
