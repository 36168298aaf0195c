import { compactDecrypt } from 'jose'
import type { Settings } from './options.ts'

/** The signed token inside an ID or logout token (OpenID Connect Core §10.2). */
export async function decrypt(
  token: string,
  { decryptionKey }: Settings,
  refuse: (reason: string) => Error,
): Promise<string> {
  const isEncrypted = token.split('.').length === 5
  if (!decryptionKey) {
    if (isEncrypted) throw refuse('it is encrypted, and there is no decryptionKey')
    return token
  }
  // §3.1.3.7: where encryption was agreed, a token without it is refused.
  if (!isEncrypted) throw refuse('it is not encrypted, though there is a decryptionKey')
  const { key, algorithms } = decryptionKey
  const opened = await compactDecrypt(token, key, { keyManagementAlgorithms: algorithms }).catch(
    () => {
      throw refuse('the decryptionKey does not open it')
    },
  )
  return new TextDecoder().decode(opened.plaintext)
}
