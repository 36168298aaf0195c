import { createServer } from 'node:http'
import { duplexPair } from 'node:stream'

/** Only ever handed to a `FakeNetwork`. */
export const PUBLIC_ADDRESS = '11.22.33.44'

/** For `network` in a server's options. It dials nothing: each connection is a pair of streams. */
export class FakeNetwork {
  /** Gives the addresses of a name. */
  lookUp = (_host) => [PUBLIC_ADDRESS]
  /** Answers each request, whatever its address. */
  answer = (response) => response.end()
  /** Connections to these addresses fail. */
  unreachable = []
  /** What the connector was asked for, and the requests that then came. */
  targets = []
  requests = []

  #server = createServer((request, response) => {
    this.requests.push(request)
    this.answer(response)
  })

  async resolve(host) {
    return this.lookUp(host)
  }

  async connect(target) {
    this.targets.push(target)
    if (this.unreachable.includes(target.hostname)) {
      throw Object.assign(new Error('No route'), { code: 'ENETUNREACH' })
    }
    const [near, far] = duplexPair()
    near.on('close', () => far.destroy())
    this.#server.emit('connection', far)
    return near
  }

  reset() {
    const { lookUp, answer } = new FakeNetwork()
    Object.assign(this, { lookUp, answer, unreachable: [], targets: [], requests: [] })
  }
}
