import { buildApp } from './app.ts'
import { startBackgroundWork } from './background.ts'
import { Listener } from './listener.ts'
import { closeServices, openServices, type ServiceOptions, type Services } from './services.ts'

export interface ServerOptions extends Omit<ServiceOptions, 'url' | 'readOnly'> {
  /** 0 takes any free port. */
  port: number
  host?: string
  url?: string
  trustedProxies?: string[]
  /** Puts the configuration in place. No request is answered before it has finished. */
  configure(services: Services): Promise<void>
}

export interface RunningServer {
  url: string
  port: number
  services: Services
  close(): Promise<void>
}

export async function startServer(options: ServerOptions): Promise<RunningServer> {
  const listener = await Listener.open(options.port, options.host)
  const { port } = listener
  const url = options.url ?? new URL(`http://localhost:${port}`).origin
  let opened: Services | undefined

  try {
    const services = await openServices({ ...options, url })
    opened = services
    await options.configure(services)
    const background = startBackgroundWork(services)
    const app = await buildApp(services, options.trustedProxies ?? [])
    listener.serve(app.routing)

    const close = async () => {
      await listener.close()
      await background.stop()
      await closeServices(services)
    }
    return { url, port, services, close }
  } catch (error) {
    await listener.close()
    if (opened) await closeServices(opened)
    throw error
  }
}
