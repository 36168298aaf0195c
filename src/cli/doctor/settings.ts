import { X509Certificate } from 'node:crypto'
import { findConfigFile, loadConfigFile } from '../../config/file.ts'
import { DAY } from '../../time/clock.ts'
import { hidesAddresses, PROXY_UNLISTED } from '../serving/unlisted-proxy.ts'
import { type CertificateOptions, readCertificateFiles } from '../tls/certificate-files.ts'
import { type Findings, ok, warning } from './finding.ts'

const CERTIFICATE_NOTICE = 14 * DAY

export async function* checkConfigFile(path = findConfigFile()): Findings {
  if (path === undefined) return
  const { warnings } = await loadConfigFile(path)
  yield ok(`${path} is valid.`)
  yield* warnings.map((line) => warning(line))
}

export async function* checkTls(
  options: CertificateOptions & { trustedProxies?: string[] },
): Findings {
  if (hidesAddresses(options)) yield warning(PROXY_UNLISTED, "List the proxy's address there.")
  const files = await readCertificateFiles(options)
  if (!files) return
  const { validTo } = new X509Certificate(files.cert)
  const message = `The certificate is valid until ${validTo}.`
  const endsSoon = Date.parse(validTo) < Date.now() + CERTIFICATE_NOTICE
  yield endsSoon ? warning(message, 'Renew it, and restart the server.') : ok(message)
}
