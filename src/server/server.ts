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
  /** `linger` is how long idle connections may still bring a request. */
  close(linger?: number): Promise<void>
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const listener = await Listener.open(options)
  const { port } = listener
  const url = options.url ?? localUrl(port, { isSecure: options.tls !== undefined })

  try {
    const instance = await openInstance({ ...options, url })
    listener.serve(instance.app.handle)
    const close = async (linger = 0) => {
      await listener.close(linger)
      await instance.close()
    }
    return { url, port, services: instance.services, close }
  } catch (error) {
    await listener.close()
    throw error
  }
}

export function localUrl(port: number, { isSecure }: { isSecure: boolean }): string {
  return new URL(`${isSecure ? 'https' : 'http'}://localhost:${port}`).origin
}
