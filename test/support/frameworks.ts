import express from 'express'
import Fastify from 'fastify'
import { onTestFinished } from 'vitest'
import { serveForTest } from './provider-proxy.ts'

export const PATH = '/api/things'

const at = (url) => (target, init) => fetch(url + target, init)

/** Each guards `handle`, which gets the request and returns text, and gives a way to call it. */
export const FRAMEWORKS = {
  async express(verifier, options, handle) {
    const router = express.Router()
    router.all('/things', verifier.express(options), (request, response) => {
      response.send(handle(request))
    })
    return at(await serveForTest(express().use('/api', router)))
  },
  async fastify(verifier, options, handle) {
    const app = Fastify({ forceCloseConnections: true })
    onTestFinished(() => app.close())
    // A reply that ends late must not let the handler run.
    app.addHook('onSend', () => new Promise((resolve) => setImmediate(resolve)))
    app.all(PATH, { onRequest: verifier.fastify(options) }, async (request) => handle(request))
    return at(await app.listen({ port: 0, host: '127.0.0.1' }))
  },
  async node(verifier, options, handle) {
    const listener = verifier.node(options, (request, response) => response.end(handle(request)))
    return at(await serveForTest(listener))
  },
  async fetch(verifier, options, handle) {
    const handler = verifier.fetch(options, (request) => new Response(handle(request)))
    return (target, init) => handler(new Request(`http://inner.test${target}`, init))
  },
}
