import { once } from 'node:events'
import { createServer, type RequestListener, type Server, type ServerResponse } from 'node:http'
import { createServer as createTlsServer } from 'node:https'
import { type Socket, Server as TcpServer } from 'node:net'
import { codeOf, messageOf, OperatorError } from '../logging/operator-error.ts'
import { SECOND } from '../time/clock.ts'

const DRAIN_TIME = 5 * SECOND

const HTTP_OPTIONS = {
  // Room for the token of a user in some hundred groups.
  maxHeaderSize: 64 * 1024,
  headersTimeout: 15 * SECOND,
  requestTimeout: 30 * SECOND,
  // Longer than the 60 s of common load balancers, so that they close an idle connection first.
  keepAliveTimeout: 72 * SECOND,
}

export interface ListenOptions {
  /** 0 takes any free port. */
  port: number
  /** Left out: loopback, in both families, since `localhost` may mean either. */
  host?: string
  /** In PEM. */
  tls?: { cert: string; key: string }
}

/** Holds the port from the start, so that a clash shows before any data is touched. */
export class Listener {
  port = 0
  readonly #servers: Server[] = []
  /** Each connection, with its latest response. */
  readonly #sockets = new Map<Socket, ServerResponse | undefined>()
  #isClosing = false
  #waiting: Parameters<RequestListener>[] = []
  #handler: RequestListener = (...exchange) => this.#waiting.push(exchange)

  private constructor(private readonly tls: ListenOptions['tls']) {}

  static async open(options: ListenOptions): Promise<Listener> {
    const { port, host, tls } = options
    const listener = new Listener(tls)
    try {
      await (host ? listener.#bind(port, host) : listener.#bindLoopback(port))
      return listener
    } catch (error) {
      await listener.close()
      if (codeOf(error) !== 'EADDRINUSE') {
        throw new OperatorError(
          `Cannot listen on ${host ?? 'localhost'}:${port}: ${messageOf(error)}`,
        )
      }
      // The system chose a port that is free in one family only.
      if (port === 0 && listener.port !== 0) return Listener.open(options)
      throw new OperatorError(`Port ${port} is already in use. Choose another with --port.`)
    }
  }

  /** Answers requests from now on, first those that came during the start. */
  serve(handler: RequestListener): void {
    this.#handler = handler
    for (const exchange of this.#waiting.splice(0)) handler(...exchange)
  }

  /**
   * Lets requests that are under way finish, for a few seconds. Idle connections stay open for
   * `linger`, since a request may be on its way over one, and would be lost.
   */
  async close(linger = 0): Promise<void> {
    this.#isClosing = true
    for (const response of this.#sockets.values()) if (response) makeLast(response)
    for (const [request] of this.#waiting.splice(0)) request.destroy()
    await Promise.all(this.#servers.map((server) => drain(server, this.#sockets, linger)))
  }

  async #bindLoopback(port: number): Promise<void> {
    await this.#bind(port, '127.0.0.1')
    await this.#bind(this.port, '::1').catch((error) => {
      const hasNoIpv6 = codeOf(error) === 'EADDRNOTAVAIL' || codeOf(error) === 'EAFNOSUPPORT'
      if (!hasNoIpv6) throw error
    })
  }

  async #bind(port: number, host: string): Promise<void> {
    const handle: RequestListener = (request, response) => {
      this.#sockets.set(request.socket, response)
      if (this.#isClosing) makeLast(response)
      this.#handler(request, response)
    }
    const server = this.tls
      ? createTlsServer({ ...HTTP_OPTIONS, ...this.tls, handshakeTimeout: DRAIN_TIME }, handle)
      : createServer(HTTP_OPTIONS, handle)
    server.on(this.tls ? 'secureConnection' : 'connection', (socket: Socket) => {
      this.#sockets.set(socket, undefined)
      socket.once('close', () => this.#sockets.delete(socket))
    })
    await once(server.listen(port, host), 'listening')
    this.#servers.push(server)
    const address = server.address()
    if (typeof address === 'object' && address) this.port = address.port
  }
}

/** Tells the client to send nothing more over this connection. */
function makeLast(response: ServerResponse): void {
  if (!response.headersSent) response.setHeader('connection', 'close')
}

async function drain(server: Server, sockets: Map<Socket, unknown>, linger: number): Promise<void> {
  const lingersUntil = performance.now() + linger
  const closing = setInterval(() => {
    if (performance.now() < lingersUntil) return
    server.closeIdleConnections()
    // Browsers connect ahead of need, and Node doesn't count such a connection as idle.
    for (const socket of sockets.keys()) if (socket.bytesRead === 0) socket.destroy()
  }, 20)
  const deadline = setTimeout(() => server.closeAllConnections(), DRAIN_TIME)
  // This only stops listening. The HTTP server's own `close` also cuts idle connections at once.
  if (linger > 0) await once(TcpServer.prototype.close.call(server), 'close')
  await once(server.close(), 'close')
  clearInterval(closing)
  clearTimeout(deadline)
}
