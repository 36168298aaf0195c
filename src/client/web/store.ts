import { createHash } from 'node:crypto'
import { AuthError } from '../errors.ts'

/** Someone who reads the store learns no cookie. */
export function storeKeyOf(name: string): string {
  return createHash('sha256').update(name).digest('base64url')
}

export async function askStore<Result>(operation: () => Result): Promise<Awaited<Result>> {
  try {
    return await operation()
  } catch (cause) {
    throw new AuthError('store_unavailable', 'The session store failed.', { cause })
  }
}
