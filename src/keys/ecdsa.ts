import { type KeyObject, sign } from 'node:crypto'

export interface SigningJob {
  key: KeyObject
  text: string
}

/** Gives the signature in base64url. */
export type EcdsaSigner = (job: SigningJob) => string | Promise<string>

/** RFC 7518 §3.4: the two numbers side by side, and not in DER. */
export function signEcdsa({ key, text }: SigningJob): string {
  return sign('sha256', Buffer.from(text), { key, dsaEncoding: 'ieee-p1363' }).toString('base64url')
}
