import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, openSync, readFileSync } from 'node:fs'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'

const START_LIMIT = 300_000
const STOP_LIMIT = 15_000
const KNOCK_PAUSE = 5

/** No GRANTOR_* or NODE_OPTIONS of the caller's may change what is measured. */
export const PLAIN_ENVIRONMENT = { PATH: process.env.PATH, NODE_ENV: 'production' }

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => {
      socket.destroy()
      resolve(true)
    })
    socket.on('error', () => resolve(false))
  })
}

/** Runs a server until the stage is cleared, with its output in a file. Resolves once it listens. */
export async function launch(stage, { program = process.execPath, args, port, env, ...spawning }) {
  const cwd = spawning.cwd ?? stage.newFolder()
  const logFile = join(cwd, 'output.log')
  const log = openSync(logFile, 'w')
  const launchedAt = performance.now()
  const child = spawn(program, args, {
    ...spawning,
    cwd,
    env: { ...PLAIN_ENVIRONMENT, ...env },
    stdio: ['ignore', log, log],
  })
  closeSync(log)
  await once(child, 'spawn')
  const ended = once(child, 'exit')

  async function stop() {
    child.kill('SIGTERM')
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_LIMIT)
    await ended
    clearTimeout(timer)
  }
  stage.defer(stop)

  while (!(await isListening(port))) {
    const hasEnded = child.exitCode !== null || child.signalCode !== null
    if (hasEnded || performance.now() - launchedAt > START_LIMIT) {
      throw new Error(`A server did not start:\n${readFileSync(logFile, 'utf8').slice(-2000)}`)
    }
    await sleep(KNOCK_PAUSE)
  }
  return { ports: [port], pids: [child.pid], launchedAt, stop }
}
