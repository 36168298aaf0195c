import type { FastifyInstance } from 'fastify'
import { type AppOptions, buildApp } from './app.ts'
import { startBackgroundWork } from './background.ts'
import { closeServices, openServices, type ServiceOptions, type Services } from './services.ts'

export interface InstanceOptions extends Omit<ServiceOptions, 'readOnly'>, AppOptions {
  /** Puts the configuration in place. No request is answered before it has finished. */
  configure(services: Services): Promise<void>
}

export interface Instance {
  services: Services
  app: FastifyInstance
  close(): Promise<void>
}

/** A whole server but for its socket. */
export async function openInstance(options: InstanceOptions): Promise<Instance> {
  const services = await openServices(options)
  try {
    await options.configure(services)
    await services.lastKnown.refresh()
    services.database.limitWaits()
    // Nothing can come between a process and its SQLite file.
    if (services.database.engine === 'postgres') services.revision.limitStaleness()
    const background = startBackgroundWork(services, options.siblings)
    const app = await buildApp(services, options)
    const close = async () => {
      await background.stop()
      await closeServices(services)
    }
    return { services, app, close }
  } catch (error) {
    await closeServices(services)
    throw error
  }
}
