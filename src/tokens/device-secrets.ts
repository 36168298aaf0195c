import type { Change } from '../audit/audit-log.ts'
import { hashToken } from '../secrets/digest.ts'
import type { Random } from '../secrets/random.ts'
import type { Queries } from '../store/tables.ts'
import type { NewGrant } from './grants.ts'

// Native SSO: apps on one device share a secret, which stands for the sign-in that one of them began.

export const DEVICE_SECRET_TYPE = 'urn:x-oath:params:oauth:token-type:device-secret'

type DeviceSignIn = Pick<NewGrant, 'sessionId' | 'amr' | 'signedInAt' | 'providerId'>

/** Whose grants and device secrets can be ended together. */
export type Holder =
  { user_id: string } | { client_id: string } | { server_id: string } | { provider_id: string }

export interface DeviceSecret {
  value: string
  hash: string
  serverId: string
  userId: string
  signIn: DeviceSignIn
  idleTimeout: number
  endsAt: number | null
  expiresAt: number
}

/** Okta's form: 32 bytes in padded base64. */
export function newDeviceSecret(random: Random): string {
  return random.bytes(32).toString('base64')
}

export function looksLikeDeviceSecret(token: string): boolean {
  return /^[A-Za-z0-9+/ ]{43}=$/.test(token)
}

export function deviceHashOf(sent: string): string {
  return hashToken(repairedSecret(sent))
}

/** A plus that was not form-encoded arrives as a space. */
export function repairedSecret(sent: string): string {
  return sent.replaceAll(' ', '+')
}

/** The left half of the secret's hash, as `at_hash` is of an access token's. */
export function dsHashOf(deviceHash: string): string {
  return Buffer.from(deviceHash, 'base64url').subarray(0, 16).toString('base64url')
}

/** The `sid` of ID tokens. Without a browser session, the device stands for one. */
export function sidOf(sessionId: string | null, deviceHash: string): string {
  return sessionId ?? dsHashOf(deviceHash)
}

/** It takes the limits of the refresh token that is issued with it, and keeps its own idle clock. */
export async function insertDeviceSecret(
  { tx, now }: Change,
  hash: string,
  { serverId, clientId, userId, sessionId, amr, signedInAt, providerId }: NewGrant,
  { idleTimeout, endsAt }: Pick<DeviceSecret, 'idleTimeout' | 'endsAt'>,
): Promise<void> {
  await tx
    .insertInto('device_secrets')
    .values({
      hash,
      server_id: serverId,
      client_id: clientId,
      user_id: userId,
      provider_id: providerId,
      sign_in: JSON.stringify({ sessionId, amr, signedInAt, providerId }),
      idle_timeout: idleTimeout,
      ends_at: endsAt,
      expires_at: Math.min(now + idleTimeout, endsAt ?? Infinity),
    })
    .execute()
}

export async function findDeviceSecret(
  queries: Queries,
  sent: string,
): Promise<DeviceSecret | undefined> {
  const row = await queries
    .selectFrom('device_secrets')
    .selectAll()
    .where('hash', '=', deviceHashOf(sent))
    .executeTakeFirst()
  if (!row) return undefined
  return {
    value: repairedSecret(sent),
    hash: row.hash,
    serverId: row.server_id,
    userId: row.user_id,
    signIn: JSON.parse(row.sign_in),
    idleTimeout: row.idle_timeout,
    endsAt: row.ends_at,
    expiresAt: row.expires_at,
  }
}

/** A secret outlives the grant that it came with, so a search of live grants would miss some. */
export async function deviceSecretsOf(
  queries: Queries,
  of: { user_id: string; client_id?: string; server_id?: string },
): Promise<Pick<DeviceSecret, 'hash' | 'signIn'>[]> {
  const rows = await queries
    .selectFrom('device_secrets')
    .select(['hash', 'sign_in'])
    .where((row) => row.and(of))
    .execute()
  return rows.map((row) => ({ hash: row.hash, signIn: JSON.parse(row.sign_in) }))
}

/** Also when the secret itself is gone: the apps that shared it may still hold tokens. */
export function findDevice(queries: Queries, hash: string) {
  const columns = ['server_id as serverId', 'user_id as userId'] as const
  const grants = queries.selectFrom('grants').where('device_hash', '=', hash)
  return queries
    .selectFrom('device_secrets')
    .select(columns)
    .where('hash', '=', hash)
    .union(grants.select(columns).where('revoked_at', 'is', null))
    .executeTakeFirst()
}

/** Restarts its idle time and holds off a revocation until `tx` ends. False once it is revoked. */
export async function useDeviceSecret({ tx, now }: Change, secret: DeviceSecret): Promise<boolean> {
  const { numUpdatedRows } = await tx
    .updateTable('device_secrets')
    .set({ expires_at: Math.min(now + secret.idleTimeout, secret.endsAt ?? Infinity) })
    .where('hash', '=', secret.hash)
    .executeTakeFirstOrThrow()
  return numUpdatedRows === 1n
}

export async function deleteDeviceSecrets(
  tx: Queries,
  of: { hash: string } | Holder,
): Promise<void> {
  await tx
    .deleteFrom('device_secrets')
    .where((row) => row.and(of))
    .execute()
}
