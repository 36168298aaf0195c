import { isoTime } from '../time/clock.ts'
import { attributeOf, type User } from './users.ts'

/** A user as Okta's Authentication API and its hooks show one. */
export function userSummary(user: User) {
  const attribute = (name: string) => attributeOf(user.profile, name) ?? null
  return {
    id: user.id,
    passwordChanged: user.passwordChangedAt && isoTime(user.passwordChangedAt),
    profile: {
      login: user.login,
      firstName: attribute('firstName'),
      lastName: attribute('lastName'),
      locale: attribute('locale'),
      timeZone: attribute('timezone'),
    },
  }
}
