import { createPrivateKey, X509Certificate } from 'node:crypto'
import { mkdir, readFile } from 'node:fs/promises'
import { isIP } from 'node:net'
import { homedir } from 'node:os'
import { join, resolve } from 'node:path'
import { codeOf, messageOf, OperatorError } from '../../logging/operator-error.ts'
import { createPrivateFile, replaceFile } from '../../secrets/private-file.ts'
import { DAY } from '../../time/clock.ts'
import { isLocalName, LOCAL_DOMAINS } from './local-names.ts'

const USUAL_HOSTS = ['localhost', '127.0.0.1', '::1', 'host.docker.internal']
const RENEW_BEFORE = 30 * DAY

export interface LocalTls {
  cert: string
  key: string
  /** The authority's root certificate, which is what clients trust. */
  authority: string
  authorityFile: string
}

/** A certificate for this machine, from an authority that is made once and then kept. */
export async function localTls(options: { tlsDir?: string; url?: string }): Promise<LocalTls> {
  const folder = resolve(options.tlsDir ?? join(homedir(), '.grantor', 'tls'))
  const hosts = [...new Set([...USUAL_HOSTS, ...hostOf(options.url)])]
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 })
    const authorityPem = await loadAuthority(join(folder, 'authority-key.pem'))
    const serverPem = await loadServerCertificate(join(folder, 'server.pem'), authorityPem, hosts)

    const root = authorityPem.slice(authorityPem.lastIndexOf('-----BEGIN CERTIFICATE'))
    const authority = new X509Certificate(root).toString()
    const authorityFile = join(folder, 'ca.pem')
    if ((await readIfThere(authorityFile)) !== authority) {
      await replaceFile(authorityFile, authority, 0o644)
    }
    return { cert: serverPem, key: serverPem, authority, authorityFile }
  } catch (error) {
    throw new OperatorError(
      `Cannot use the local certificate authority in ${folder}: ${messageOf(error)}. ` +
        'Remove the folder to get a new one, or choose another with --tls-dir.',
    )
  }
}

function hostOf(url: string | undefined): string[] {
  if (url === undefined) return []
  if (!url.startsWith('https:')) throw new OperatorError('With --tls, --url must be https.')
  const host = new URL(url).hostname.replaceAll(/[[\]]/g, '')
  if (isLocalName(host)) return [host]
  const endings = LOCAL_DOMAINS.map((domain) => `.${domain}`).join(', ')
  throw new OperatorError(
    `The local authority cannot vouch for ${host}. Use a name that ends in one of ${endings}.`,
  )
}

// The certificate library is slow to load, and most starts find their files already there.
const certificates = () => import('./certificates.ts')

async function loadAuthority(file: string): Promise<string> {
  if (!(await readIfThere(file))) {
    await createPrivateFile(file, await (await certificates()).createAuthority())
  }
  const pem = await readFile(file, 'utf8')
  if (Date.parse(new X509Certificate(pem).validTo) < Date.now()) throw new Error('it has expired')
  return pem
}

async function loadServerCertificate(file: string, authorityPem: string, hosts: string[]) {
  const stored = await readIfThere(file)
  if (stored && isStillGood(stored, authorityPem, hosts)) return stored
  const pem = await (await certificates()).createServerCertificate(authorityPem, hosts)
  await replaceFile(file, pem, 0o600)
  return pem
}

function isStillGood(pem: string, authorityPem: string, hosts: string[]): boolean {
  try {
    const certificate = new X509Certificate(pem)
    const covers = (host: string) =>
      isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host)
    return (
      certificate.verify(new X509Certificate(authorityPem).publicKey) &&
      certificate.checkPrivateKey(createPrivateKey(pem)) &&
      Date.parse(certificate.validTo) > Date.now() + RENEW_BEFORE &&
      hosts.every(covers)
    )
  } catch {
    // A damaged one is made again. That costs nothing, as it is the authority that clients trust.
    return false
  }
}

async function readIfThere(file: string): Promise<string | undefined> {
  try {
    return await readFile(file, 'utf8')
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined
    throw error
  }
}
