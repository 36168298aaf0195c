import { type InstanceOptions, openInstance } from './instance.ts'
import { Listener, type ListenOptions } from './listener.ts'
import type { Services } from './services.ts'

export interface ServerOptions extends Omit<InstanceOptions, 'url'>, ListenOptions {
  url?: string
}

export interface RunningServer {
  url: string
  port: number
  services: Services
  close(): Promise<void>
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const listener = await Listener.open(options)
  const { port } = listener
  const url = options.url ?? new URL(`${options.tls ? 'https' : 'http'}://localhost:${port}`).origin

  try {
    const instance = await openInstance({ ...options, url })
    listener.serve(instance.app.routing)
    const close = async () => {
      await listener.close()
      await instance.close()
    }
    return { url, port, services: instance.services, close }
  } catch (error) {
    await listener.close()
    throw error
  }
}
