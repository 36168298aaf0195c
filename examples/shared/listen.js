import { once } from 'node:events'
import express from 'express'

/** An empty Express app on loopback, and its URL. With FREE_PORTS set, any free port is taken. */
export async function listen(port) {
  const app = express()
  const server = app.listen(process.env.FREE_PORTS ? 0 : port, 'localhost')
  await once(server, 'listening').catch((error) => {
    console.error(`Cannot use port ${port} (${error.code}). Set FREE_PORTS=1 to take others.`)
    process.exit(1)
  })
  return { app, url: `http://localhost:${server.address().port}` }
}
