import { once } from 'node:events'
import { connect, createServer } from 'node:net'

/** The network between a node and PostgreSQL, which a test can break. */
export async function startDatabaseLink(databaseUrl) {
  const url = new URL(databaseUrl)
  const target = { host: url.hostname, port: Number(url.port) }
  const sockets = new Set()
  /** Connections that have lost a packet. They never pass another, and neither end is told. */
  const dead = new WeakSet()
  let trigger
  let delay

  const link = {
    isBroken: false,
    break() {
      link.isBroken = true
      for (const socket of sockets) dead.add(socket)
    },
    /** Breaks once the node has sent `text`, which still arrives. */
    breakAfter(text) {
      trigger = text
    },
    /** The packet with `text` is kept on its way, and its sender loses the connection. */
    delayFrom(text) {
      delay = { text }
    },
    /** Resolves when the database has worked through the delayed packet. */
    async deliverLate() {
      await once(delay.to.end(delay.bytes), 'close')
    },
    /** Only new connections work, as after a failover. */
    mend() {
      link.isBroken = false
    },
    remove() {
      server.close()
      for (const socket of sockets) socket.destroy()
    },
  }

  function pass(from, to) {
    sockets.add(from.setNoDelay())
    if (link.isBroken) dead.add(from)
    from.on('error', () => {})
    from.on('close', () => dead.has(from) || to.destroy())
    from.on('data', (bytes) => {
      if (dead.has(from)) return
      if (delay && !delay.bytes && bytes.includes(delay.text)) {
        Object.assign(delay, { bytes, to })
        dead.add(from.destroy())
        return
      }
      to.write(bytes)
      if (!trigger || !bytes.includes(trigger)) return
      trigger = undefined
      link.break()
    })
  }

  const server = createServer({ allowHalfOpen: true }, (node) => {
    const database = connect(target)
    pass(node, database)
    pass(database, node)
    node.on('end', () => dead.has(node) || node.end())
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  url.port = server.address().port
  return Object.assign(link, { url: url.href, flags: ['--database-url', url.href] })
}
