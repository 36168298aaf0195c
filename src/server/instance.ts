import { setImmediate } from 'node:timers/promises'
import type { App, AppOptions } from './app.ts'
import { startBackgroundWork } from './background.ts'
import type { ServiceOptions } from './service-options.ts'
import { closeServices, openServices, type Services } from './services.ts'

export interface InstanceOptions extends Omit<ServiceOptions, 'readOnly'>, AppOptions {
  /** Puts the configuration in place. No request is answered before it has finished. */
  configure(services: Services): Promise<void>
}

export interface Instance {
  services: Services
  app: App
  close(): Promise<void>
}

/** A whole server but for its socket. */
export async function openInstance(options: InstanceOptions): Promise<Instance> {
  const services = await openServices(options)
  try {
    const building = buildAppMeanwhile(services, options)
    // A failure is heard below, unless the configuration fails first.
    building.catch(() => {})
    await options.configure(services)
    const app = await building
    await services.lastKnown.refresh()
    services.database.limitWaits()
    // Nothing can come between a process and its SQLite file.
    if (services.database.engine === 'postgres') services.revision.limitStaleness()
    const background = startBackgroundWork(services, options.siblings)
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

/** A turn later, so that the thread pool checks the config's passwords while the routes load. */
async function buildAppMeanwhile(services: Services, options: AppOptions): Promise<App> {
  await setImmediate()
  const { buildApp } = await import('./app.ts')
  return buildApp(services, options)
}
