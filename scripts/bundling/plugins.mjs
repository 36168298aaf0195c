import { readFileSync } from 'node:fs'
import { isBuiltin } from 'node:module'
import { relative, resolve, sep } from 'node:path'

/** Zod's `z` is one object that holds all of it, with every locale. Of a namespace, only what is used stays. */
export const zodAsNamespace = {
  name: 'zod-as-namespace',
  setup(bundler) {
    bundler.onLoad({ filter: /\.tsx?$/, namespace: 'file' }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(
        "import { z } from 'zod'",
        "import * as z from 'zod'",
      ),
      loader: 'default',
    }))
  },
}

const SERVICES = ['server/server.ts', 'server/storage.ts', 'config/apply.ts', 'config/file.ts']

/** What comes with a module that is loaded by `import()`, by its path. The first that fits counts. */
const COMPANY = [
  [/^(console|debugger|management|signin\/saml)/, [...SERVICES, 'server/app.ts']],
  [/./, SERVICES],
]

/**
 * esbuild cuts a chunk for each set of lazy modules that share some code, and a start would load 80
 * of them. When those modules all import the whole of the server, it stays in one piece.
 */
export const fewChunks = {
  name: 'few-chunks',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.tsx?$/ }, ({ kind, path, resolveDir }) => {
      if (kind !== 'dynamic-import') return undefined
      const fromSource = relative('src', resolve(resolveDir, path)).replaceAll(sep, '/')
      return { namespace: 'lazy', path: fromSource }
    })
    bundler.onLoad({ filter: /./, namespace: 'lazy' }, ({ path }) => {
      const [, company] = COMPANY.find(([paths]) => paths.test(path))
      const imports = company.map((file) => `import './${file}'\n`).join('')
      return { resolveDir: 'src', contents: `${imports}export * from './${path}'` }
    })
  },
}

const NATIVE = ['@node-rs/argon2', '@photostructure/sqlite']

/**
 * To `import` CommonJS, Node starts a lexer and scans the source, and for one of its own modules it
 * loads every lazy export. `require` does neither.
 */
export const requireForImport = {
  name: 'require-for-import',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ kind, path }) => {
      const isRequired = kind === 'import-statement' && (isBuiltin(path) || NATIVE.includes(path))
      return isRequired ? { namespace: 'required', path, sideEffects: false } : undefined
    })
    bundler.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = require('${path}')`,
    }))
  },
}

/** Fastify requires these when it first needs them. Only the debugger's requests ever bring one in. */
const FASTIFY_EXTRAS = /^(@fastify\/.*-compiler|light-my-request|pino)$/
/** These it requires at once, for plugins and for a socket of its own. It has neither here. */
const FASTIFY_UNUSED = /^(semver|node:http2|node:dns)$/

/** What a start doesn't use of Fastify's dependencies is left with the installed Fastify. */
export const leanFastify = {
  name: 'lean-fastify',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path, importer }) => {
      const isLeft = FASTIFY_EXTRAS.test(path) || FASTIFY_UNUSED.test(path)
      const isFastify = /node_modules[\\/]fastify[\\/]/.test(importer)
      return isLeft && isFastify ? { namespace: 'left', path } : undefined
    })
    bundler.onLoad({ filter: /./, namespace: 'left' }, ({ path }) => {
      // Under pnpm, only Fastify's folder can see Fastify's dependencies.
      const load = `require('node:module').createRequire(require.resolve('fastify'))('${path}')`
      const onFirstUse = `new Proxy({}, { get: (_, name) => ${load}[name] })`
      return { contents: `module.exports = ${FASTIFY_UNUSED.test(path) ? onFirstUse : load}` }
    })
  },
}
