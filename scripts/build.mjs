import { readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'esbuild'
import { saveBytecode } from './bundling/bytecode.mjs'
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

/** The command's script can only `require`, which not every Node release can do with these. */
const ONLY_IMPORTABLE = ['jose', 'openid-client']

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

const withServer = {
  ...common,
  external: dependencies.filter((name) => !BUNDLED.includes(name)),
  // Less to parse and to keep in memory. Names stay, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  loader: { '.css': 'text' },
}

const embedded = {
  ...withServer,
  entryPoints: { index: 'src/server/index.ts', testing: 'src/testing/index.ts' },
  // The bundled CommonJS packages call `require`, which an ES module lacks.
  banner: {
    js: "import { createRequire as makeRequire } from 'node:module'; const require = makeRequire(import.meta.url);",
  },
  plugins: [zodAsNamespace, fewChunks, leanFastify, requireForImport],
}

/** One function, for src/cli/command-script.ts. A module that is imported lazily still runs lazily. */
const command = {
  ...withServer,
  entryPoints: { command: 'src/cli/main.ts' },
  external: withServer.external.filter((name) => !ONLY_IMPORTABLE.includes(name)),
  format: 'cjs',
  splitting: false,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'launcherUrl' },
  banner: { js: "(function (require, launcherUrl) { 'use strict';" },
  footer: { js: '})' },
  logOverride: { 'require-resolve-not-external': 'silent' },
  plugins: [zodAsNamespace, leanFastify],
}

const launcher = {
  ...common,
  entryPoints: { grantor: 'src/cli/launcher.ts', 'command-script': 'src/cli/command-script.ts' },
  splitting: false,
  banner: embedded.banner,
  plugins: [requireForImport],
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

for (const folder of ['dist/chunks', 'dist/bytecode']) {
  rmSync(folder, { recursive: true, force: true })
}
const parts = [embedded, command, launcher, libraries, signingThread]
const results = await Promise.all(parts.map((part) => build(part)))
const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs))
writeFileSync('dist/BUNDLED-LICENCES.txt', licencesOf(inputs))
saveBytecode()
