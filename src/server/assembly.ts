import { AuditLog } from '../audit/audit-log.ts'
import { Factors } from '../directory/factors.ts'
import { signEcdsa } from '../keys/ecdsa.ts'
import { ForeignKeys } from '../keys/foreign-keys.ts'
import { KeyRing } from '../keys/key-ring.ts'
import { generateKey } from '../keys/signing-key.ts'
import { DEFAULT_MAX_REQUESTS, Overload } from '../limits/overload.ts'
import { RateLimits } from '../limits/rate-limits.ts'
import { Messenger } from '../messages/messenger.ts'
import { Outbox } from '../messages/outbox.ts'
import { LastKnown } from '../oauth/last-known.ts'
import type { Network } from '../outbound/guarded-connector.ts'
import { Outbound } from '../outbound/outbound.ts'
import { LOCAL_RANGES } from '../outbound/reach.ts'
import { Cookies } from '../pages/cookies.ts'
import { Pages } from '../pages/pages.tsx'
import { AccessControl } from '../policy/access.ts'
import { Provisioning } from '../provisioning/provisioning.ts'
import { ClientDocuments } from '../provisioning/self-registration/client-documents.ts'
import type { Delivery } from '../registry/channels.ts'
import { Clients } from '../registry/clients.ts'
import { Documents } from '../registry/documents.ts'
import type { Hook } from '../registry/hooks.ts'
import type { IdentityProvider } from '../registry/identity-providers.ts'
import { Installation } from '../registry/installation.ts'
import { followMasterSecret } from '../registry/master-secret.ts'
import { Servers } from '../registry/servers.ts'
import type { TrustedIssuer } from '../registry/trusted-issuers.ts'
import type { TrustedOrigin } from '../registry/trusted-origins.ts'
import { type IdSource, idFromNames, randomId } from '../secrets/ids.ts'
import { systemRandom } from '../secrets/random.ts'
import { Vault } from '../secrets/vault.ts'
import { AccountNotices } from '../signin/account-notices.ts'
import { Attempts } from '../signin/attempts.ts'
import { PasswordAuthenticator } from '../signin/authenticators/password.ts'
import { AuthorizationFlow } from '../signin/authorization-flow.ts'
import type { Arrival } from '../signin/authorization-request.ts'
import { FactorSteps } from '../signin/factor-steps.ts'
import { Accounts } from '../signin/federation/accounts.ts'
import { Federation } from '../signin/federation/federation.ts'
import { Linking } from '../signin/federation/linking.ts'
import { GuessLimits } from '../signin/guess-limits.ts'
import { BackChannel } from '../signin/logout/back-channel.ts'
import { PushPrompts } from '../signin/push-prompts.ts'
import { MailedLinks } from '../signin/self-service/mailed-links.ts'
import { PasswordResets } from '../signin/self-service/password-resets.ts'
import { Registrations } from '../signin/self-service/registrations.ts'
import { SessionTokens } from '../signin/session-tokens.ts'
import { Sessions } from '../signin/sessions.ts'
import { SignIns } from '../signin/sign-ins.ts'
import { Standings } from '../signin/standings.ts'
import { Capacity } from '../store/capacity.ts'
import type { Database } from '../store/database.ts'
import { Revision } from '../store/revision.ts'
import { SpentIds } from '../store/spent-ids.ts'
import { Tickets } from '../store/tickets.ts'
import { MINUTE, systemClock } from '../time/clock.ts'
import { AuthorizationCodes } from '../tokens/authorization-codes.ts'
import { DeviceCodes } from '../tokens/device-codes.ts'
import { DpopProofs } from '../tokens/dpop.ts'
import { Drafter } from '../tokens/drafts.ts'
import { TokenHook } from '../tokens/hook/token-hook.ts'
import { TokenInspector } from '../tokens/inspector.ts'
import { TokenIssuer } from '../tokens/issuer.ts'
import { RefreshTokens } from '../tokens/refresh-tokens.ts'
import { TokenRevoker } from '../tokens/revoker.ts'
import { TokenSigner } from '../tokens/signer.ts'
import type { ServiceOptions } from './service-options.ts'

/** Builds each service once, from the lower layers up. */
export async function assembleServices(options: ServiceOptions, database: Database) {
  const records = await buildRecords(buildBase(options, database), options.network)
  const rules = buildRules(buildSignIn(records))
  return {
    ...rules,
    ...buildFederation(rules),
    lastKnown: new LastKnown(rules),
    cookies: new Cookies(rules),
    pages: new Pages(rules),
  }
}

function buildBase(options: ServiceOptions, database: Database) {
  const { url, logger, development = false, clock = systemClock, random = systemRandom } = options
  const isInMemory = options.location.kind === 'memory'
  // In memory, ids follow from names, so that an app meets the same `sub` after a restart.
  const newId: IdSource = isInMemory ? idFromNames : (kind) => randomId(kind, random)
  return {
    url,
    logger,
    development,
    outbox: development ? new Outbox() : undefined,
    passwordCost: options.passwordCost ?? (development && isInMemory ? 'slight' : 'full'),
    generateKey: options.generateKey ?? generateKey,
    ecdsaSigner: options.ecdsaSigner ?? signEcdsa,
    management: options.management ?? true,
    apiToken: options.apiToken,
    limitsRates: !development && (options.limitsRates ?? true),
    maxRequests: options.maxRequests ?? (development ? Infinity : DEFAULT_MAX_REQUESTS),
    clock,
    random,
    newId,
    database,
    queries: database.queries,
    revision: new Revision(database.queries),
    vault: new Vault(options.secret, random),
    readSecrets: options.readSecrets ?? (async () => [options.secret]),
  }
}

async function buildRecords(base: ReturnType<typeof buildBase>, network?: Network) {
  const installation = await Installation.open(base, base.newId('organization', 'Grantor'))
  followMasterSecret(base)
  await base.revision.poll()
  const exceptions = async () => {
    const { allow } = (await installation.settings()).outbound
    return base.development ? [...allow, ...LOCAL_RANGES] : allow
  }
  const outbound = new Outbound({ exceptions, network })
  const deliveries = new Documents<Delivery>(base, 'channels')
  const audit = new AuditLog(base)
  const capacity = new Capacity({ ...base, storeLimits: () => installation.latest.storeLimits })
  return {
    ...base,
    installation,
    audit,
    rateLimits: new RateLimits({ ...base, installation, audit }),
    overload: new Overload(base.maxRequests),
    capacity,
    spentIds: new SpentIds(capacity),
    servers: new Servers(base),
    clients: new Clients(base),
    hooks: new Documents<Hook>(base, 'hooks'),
    trustedOrigins: new Documents<TrustedOrigin>(base, 'trusted_origins'),
    trustedIssuers: new Documents<TrustedIssuer>(base, 'trusted_issuers'),
    identityProviders: new Documents<IdentityProvider>(base, 'identity_providers'),
    outbound,
    factors: new Factors(base),
    deliveries,
    messenger: new Messenger({ ...base, installation, deliveries, outbound }),
    foreignKeys: new ForeignKeys({ ...base, outbound }),
    keys: new KeyRing(base),
  }
}

function buildSignIn(records: Awaited<ReturnType<typeof buildRecords>>) {
  const guessLimits = new GuessLimits(records)
  const standings = new Standings(records)
  const parts = {
    ...records,
    guessLimits,
    standings,
    signIns: new SignIns({ ...records, standings }),
    pushPrompts: new PushPrompts(records),
    accountNotices: new AccountNotices(records),
    passwords: new PasswordAuthenticator({ ...records, guessLimits }),
  }
  return { ...parts, factorSteps: new FactorSteps(parts) }
}

function buildRules(records: ReturnType<typeof buildSignIn>) {
  const access = new AccessControl(records)
  const sessions = new Sessions(records)
  const signer = new TokenSigner(records)
  const refreshTokens = new RefreshTokens(records)
  const drafter = new Drafter(records)
  const tokenHook = new TokenHook({ ...records, sessions })
  const provisioning = new Provisioning(records)
  const mailedLinks = new MailedLinks(records)
  const inspector = new TokenInspector({ ...records, refreshTokens })
  return {
    ...records,
    access,
    sessions,
    codes: new AuthorizationCodes(records),
    deviceCodes: new DeviceCodes(records),
    dpop: new DpopProofs(records),
    pushedRequests: new Tickets<Arrival>(records, 'pushed-request', 5 * MINUTE),
    sessionTokens: new SessionTokens({ ...records, sessions }),
    backChannel: new BackChannel({ ...records, signer }),
    refreshTokens,
    drafter,
    inspector,
    tokenHook,
    issuer: new TokenIssuer({ ...records, access, drafter, tokenHook, signer }),
    revoker: new TokenRevoker({ ...records, inspector, refreshTokens }),
    attempts: new Attempts(records),
    flow: new AuthorizationFlow({ ...records, access }),
    provisioning,
    clientDocuments: new ClientDocuments({ ...records, provisioning }),
    passwordResets: new PasswordResets({ ...records, mailedLinks }),
    registrations: new Registrations({ ...records, mailedLinks, provisioning }),
  }
}

function buildFederation(rules: ReturnType<typeof buildRules>) {
  const linking = new Linking(rules)
  return {
    linking,
    federation: new Federation(rules),
    accounts: new Accounts({ ...rules, linking }),
  }
}
