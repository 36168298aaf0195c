import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'
import { licencesOf } from './bundling/licences.mjs'
import { fewChunks, leanFastify, requireForImport, zodAsNamespace } from './bundling/plugins.mjs'

/** Every start needs these, and loading their hundreds of files would take much of its time. */
const BUNDLED = [
  'commander',
  'cookie',
  'fastest-levenshtein',
  'fastify',
  'find-my-way',
  'ipaddr.js',
  'kysely',
  'lru-cache',
  'pino',
  'preact',
  'preact-render-to-string',
  'yaml',
  'zod',
]

const dependencies = Object.keys(JSON.parse(readFileSync('package.json', 'utf8')).dependencies)

const common = {
  outdir: 'dist',
  chunkNames: 'chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  metafile: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  logLevel: 'warning',
}

const server = {
  ...common,
  entryPoints: {
    grantor: 'src/cli/main.ts',
    index: 'src/server/index.ts',
    testing: 'src/testing/index.ts',
  },
  external: dependencies.filter((name) => !BUNDLED.includes(name)),
  // The bundled CommonJS packages call `require`, which an ES module lacks.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  // Less to parse and to keep in memory. Names stay, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  loader: { '.css': 'text' },
  plugins: [zodAsNamespace, fewChunks, leanFastify, requireForImport],
}

/** They run in other people's apps, whose own bundlers and updates should reach every dependency. */
const libraries = {
  ...common,
  entryPoints: { resource: 'src/resource/index.ts', client: 'src/client/index.ts' },
  external: dependencies.filter((name) => name !== 'zod'),
  plugins: [zodAsNamespace],
}

/** As CommonJS, which spares the thread the memory of Node's module loader. */
const signingThread = {
  ...common,
  entryPoints: { 'signing-thread': 'src/keys/signing-thread-main.ts' },
  format: 'cjs',
  outExtension: { '.js': '.cjs' },
  splitting: false,
}

rmSync('dist/chunks', { recursive: true, force: true })
const results = await Promise.all([build(server), build(libraries), build(signingThread)])
const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs))
writeFileSync('dist/BUNDLED-LICENCES.txt', licencesOf(inputs))
