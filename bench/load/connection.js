import { connect } from 'node:net'

const LINE_END = '\r\n'
const HEAD_END = '\r\n\r\n'
const SILENCE_LIMIT = 180_000

/**
 * One keep-alive connection to a loopback port, with one request under way at a time. The load shares
 * its cores with the server, so a general client's own work would hide the servers' differences.
 */
export class Connection {
  #port
  #socket
  #received = ''
  #waiting

  constructor(port) {
    this.#port = port
  }

  get(path, headers = {}) {
    return this.#send(`GET ${path}`, headers, '')
  }

  /** `form` is already encoded. */
  post(path, headers, form) {
    const type = 'application/x-www-form-urlencoded'
    const described = { ...headers, 'content-type': type, 'content-length': form.length }
    return this.#send(`POST ${path}`, described, form)
  }

  close() {
    this.#socket?.destroy()
  }

  #send(requestLine, headers, body) {
    let head = `${requestLine} HTTP/1.1${LINE_END}host: 127.0.0.1:${this.#port}`
    for (const name in headers) head += `${LINE_END}${name}: ${headers[name]}`
    if (!this.#socket?.writable) this.#socket = this.#open()
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject }
      this.#socket.write(head + HEAD_END + body, 'latin1')
    })
  }

  #open() {
    const socket = connect({ host: '127.0.0.1', port: this.#port, noDelay: true })
    const fail = (error) => socket === this.#socket && this.#waiting?.reject(error)
    socket.setTimeout(SILENCE_LIMIT, () => socket.destroy(new Error('The server is silent.')))
    socket.on('error', fail)
    socket.on('close', () => fail(new Error('The server closed the connection.')))
    // In Latin-1 a character is a byte, so the lengths in a response hold for the text.
    socket.on('data', (bytes) => this.#receive(bytes.toString('latin1')))
    return socket
  }

  #receive(text) {
    this.#received += text
    const response = readResponse(this.#received)
    if (!response) return
    this.#received = ''
    this.#waiting.resolve(response)
  }
}

/** Undefined until the response is whole. */
function readResponse(text) {
  const headEnd = text.indexOf(HEAD_END)
  if (headEnd < 0) return undefined
  const head = text.slice(0, headEnd)
  const rest = text.slice(headEnd + HEAD_END.length)
  const status = Number(head.slice('HTTP/1.1 '.length, 'HTTP/1.1 200'.length))
  const length = /^content-length: *(\d+)/im.exec(head)?.[1]
  if (length) return rest.length < Number(length) ? undefined : { status, head, body: rest }
  const body = readChunks(rest)
  return body === undefined ? undefined : { status, head, body }
}

/** RFC 9112 §7.1 */
function readChunks(text) {
  let body = ''
  let position = 0
  for (;;) {
    const sizeEnd = text.indexOf(LINE_END, position)
    if (sizeEnd < 0) return undefined
    const size = Number.parseInt(text.slice(position, sizeEnd), 16)
    const start = sizeEnd + LINE_END.length
    position = start + size + LINE_END.length
    if (position > text.length) return undefined
    if (size === 0) return body
    body += text.slice(start, start + size)
  }
}

export const locationOf = ({ head }) => /^location: *(.*)/im.exec(head)?.[1]

/** Lends a connection to `use`, and closes it afterwards. */
export async function withConnection(port, use) {
  const connection = new Connection(port)
  try {
    return await use(connection)
  } finally {
    connection.close()
  }
}
