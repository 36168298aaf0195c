import { attributeOf, type User } from '../../directory/users.ts'
import type { Profile } from '../../registry/profiles.ts'
import type { Json, JsonObject } from '../../store/json.ts'
import { toSeconds } from '../../time/clock.ts'

interface UserClaim {
  name: string
  scope: string
  read(user: User, profile: Profile): Json | undefined
  /** Okta puts it in the ID token even when userinfo could be asked. */
  thin?: true
}

const attribute = (name: string) => (user: User) => attributeOf(user.profile, name)
const email = attribute('email')
const phoneNumber = (user: User) =>
  attribute('primaryPhone')(user) ?? attribute('mobilePhone')(user)

/** OIDC Core §5.1 and §5.4, read from Okta's profile attributes. */
const USER_CLAIMS: UserClaim[] = [
  { name: 'name', scope: 'profile', read: (user) => user.name, thin: true },
  { name: 'nickname', scope: 'profile', read: attribute('nickName') },
  { name: 'preferred_username', scope: 'profile', read: (user) => user.login, thin: true },
  { name: 'given_name', scope: 'profile', read: attribute('firstName') },
  { name: 'middle_name', scope: 'profile', read: attribute('middleName') },
  { name: 'family_name', scope: 'profile', read: attribute('lastName') },
  { name: 'profile', scope: 'profile', read: attribute('profileUrl') },
  { name: 'zoneinfo', scope: 'profile', read: attribute('timezone') },
  { name: 'locale', scope: 'profile', read: attribute('locale') },
  { name: 'picture', scope: 'profile', read: attribute('picture') },
  { name: 'website', scope: 'profile', read: attribute('website') },
  { name: 'gender', scope: 'profile', read: attribute('gender') },
  { name: 'birthdate', scope: 'profile', read: attribute('birthdate') },
  { name: 'updated_at', scope: 'profile', read: (user) => toSeconds(user.updatedAt) },
  { name: 'email', scope: 'email', read: email, thin: true },
  { name: 'email_verified', scope: 'email', read: (user) => email(user) && user.emailVerified },
  { name: 'address', scope: 'address', read: address },
  { name: 'phone_number', scope: 'phone', read: phoneNumber },
  { name: 'phone_number_verified', scope: 'phone', read: phoneNumberVerified },
]

const ADDRESS_MEMBERS = {
  street_address: 'streetAddress',
  locality: 'city',
  region: 'state',
  postal_code: 'zipCode',
  country: 'countryCode',
}

export function userClaimNames(profile: Profile): string[] {
  const names = USER_CLAIMS.map((claim) => claim.name)
  const isOkta = profile.tokenShape === 'okta'
  return isOkta ? names.filter((name) => name !== 'phone_number_verified') : names
}

/** OIDC Core §5.4 leaves the profile to userinfo when there is an access token; Okta keeps some. */
export function thinClaimNames(profile: Profile): string[] {
  if (profile.tokenShape !== 'okta') return []
  return USER_CLAIMS.filter((claim) => claim.thin).map((claim) => claim.name)
}

export function scopeOfClaim(name: string): string | undefined {
  return USER_CLAIMS.find((claim) => claim.name === name)?.scope
}

/** The claims that the scopes release. One without a value is left out (OIDC Core §5.3.2). */
export function userClaims(user: User, scopes: string[], profile: Profile, among?: string[]) {
  const released = USER_CLAIMS.filter(
    ({ name, scope }) => scopes.includes(scope) && (!among || among.includes(name)),
  )
  return valuesOf(released, user, profile)
}

export function userClaimsByName(user: User, names: string[], profile: Profile): JsonObject {
  const named = USER_CLAIMS.filter((claim) => names.includes(claim.name))
  return valuesOf(named, user, profile)
}

function valuesOf(wanted: UserClaim[], user: User, profile: Profile): JsonObject {
  const claims: JsonObject = {}
  for (const claim of wanted) {
    const value = claim.read(user, profile)
    if (value !== undefined) claims[claim.name] = value
  }
  return claims
}

function address(user: User): JsonObject | undefined {
  const members = Object.entries(ADDRESS_MEMBERS).flatMap(([member, name]) => {
    const value = attributeOf(user.profile, name)
    return value === undefined ? [] : [[member, value]]
  })
  return members.length > 0 ? Object.fromEntries(members) : undefined
}

// Nothing verifies a phone number, and Okta never sends this claim.
function phoneNumberVerified(user: User, profile: Profile): false | undefined {
  return profile.tokenShape === 'standard' && phoneNumber(user) ? false : undefined
}
