import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'

/** Every start needs these, and loading their hundreds of files would take a third of its time. */
const BUNDLED = ['kysely', 'zod']

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'))

/** Zod's `z` is one object that holds all of it, with every locale. Of a namespace, only what is used stays. */
const zodAsNamespace = {
  name: 'zod-as-namespace',
  setup(bundler) {
    bundler.onLoad({ filter: /\.tsx?$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(
        "import { z } from 'zod'",
        "import * as z from 'zod'",
      ),
      loader: 'default',
    }))
  },
}

rmSync('dist/chunks', { recursive: true, force: true })

// A few files load faster than a hundred. Other dependencies stay outside, so that npm can update them.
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
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  loader: { '.css': 'text' },
  plugins: [zodAsNamespace],
  logLevel: 'warning',
})

const licenceOf = (name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`
writeFileSync('dist/BUNDLED-LICENCES.txt', BUNDLED.map(licenceOf).join('\n\n'))
