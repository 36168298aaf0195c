import { lookup } from 'node:dns/promises'
import { isIP, type Socket } from 'node:net'
import { buildConnector } from 'undici'
import { OutboundError } from './outbound-error.ts'
import { isListed, isPublicAddress } from './reach.ts'

/** How names are looked up and connections made. Tests bring one that dials nothing. */
export interface Network {
  resolve(host: string): Promise<string[]>
  connect(target: buildConnector.Options): Promise<Socket>
}

const dial = buildConnector({})

const systemNetwork: Network = {
  resolve: async (host) => (await lookup(host, { all: true })).map(({ address }) => address),
  connect: (target) =>
    new Promise((resolve, reject) => {
      dial(target, (error, socket) => (error ? reject(error) : resolve(socket)))
    }),
}

/** Connects to the very address that it checked, so a name that changes its answer gains nothing. */
export function guardedConnector(
  exceptions: () => Promise<string[]>,
  network = systemNetwork,
): buildConnector.connector {
  async function connect(target: buildConnector.Options): Promise<Socket> {
    const host = target.hostname
    const addresses = isIP(host) ? [host] : await network.resolve(host)
    const listed = await exceptions()
    for (const address of addresses) {
      if (!isListed(listed, host, address)) requirePublic(target, address)
    }

    let failure: unknown = new OutboundError('its name has no address')
    for (const address of addresses) {
      try {
        return await network.connect({ ...target, hostname: address })
      } catch (error) {
        failure = error
      }
    }
    throw failure
  }

  return (target, callback) => {
    connect(target).then(
      (socket) => callback(null, socket),
      (error) => callback(error, null),
    )
  }
}

function requirePublic({ protocol }: buildConnector.Options, address: string): void {
  const unlisted = 'and `outbound.allow` does not list it'
  if (!isPublicAddress(address)) {
    throw new OutboundError(`its address ${address} is not a public one, ${unlisted}`)
  }
  if (protocol !== 'https:') throw new OutboundError(`it is not https, ${unlisted}`)
}
