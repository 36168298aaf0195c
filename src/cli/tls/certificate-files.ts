import { createPrivateKey, X509Certificate } from 'node:crypto'
import { readTextFile } from '../../config/small-file.ts'
import { OperatorError } from '../../logging/operator-error.ts'

const MAX_PEM_BYTES = 256 * 1024

export interface CertificateOptions {
  tlsCert?: string
  tlsKey?: string
  url?: string
}

/** The operator's own certificate, checked now so that a mistake doesn't wait for a client. */
export async function readCertificateFiles({ tlsCert, tlsKey, url }: CertificateOptions) {
  if (tlsCert === undefined && tlsKey === undefined) return undefined
  if (tlsCert === undefined || tlsKey === undefined) {
    throw new OperatorError('Give --tls-cert and --tls-key together.')
  }
  if (url?.startsWith('http:')) throw new OperatorError('With a certificate, --url must be https.')

  const cert = await readTextFile(tlsCert, MAX_PEM_BYTES)
  const key = await readTextFile(tlsKey, MAX_PEM_BYTES)
  const certificate = parse(() => new X509Certificate(cert), `${tlsCert} holds no PEM certificate.`)
  const privateKey = parse(
    () => createPrivateKey(key),
    `${tlsKey} holds no PEM private key, or one with a passphrase.`,
  )
  if (!certificate.checkPrivateKey(privateKey)) {
    throw new OperatorError(`${tlsKey} is not the key of the first certificate in ${tlsCert}.`)
  }
  if (Date.parse(certificate.validTo) < Date.now()) {
    throw new OperatorError(`The certificate in ${tlsCert} expired on ${certificate.validTo}.`)
  }
  return { cert, key }
}

function parse<T>(read: () => T, failure: string): T {
  try {
    return read()
  } catch {
    throw new OperatorError(failure)
  }
}
