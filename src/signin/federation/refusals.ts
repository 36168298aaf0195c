import { Refusal } from '../../http/refusal.ts'
import type { SocialProvider } from '../../registry/identity-providers.ts'
import { quote } from '../../text/quote.ts'

/** The provider could not be reached, or its answer did not pass. */
export function providerFailed({ name }: SocialProvider, problem: string): Refusal {
  return new Refusal('access_denied', `The sign-in with ${name} did not work. Try again.`, {
    cause: `The provider ${quote(name)} failed: ${problem}.`,
    fix: 'Check its entry in `identityProviders`, and the redirect URI that is registered there.',
  })
}

/** One answer for every reason, so that it tells nothing of the accounts here. */
export function notAdmitted({ name }: SocialProvider, cause: string, fix?: string): Refusal {
  const description = `This ${name} account cannot be used here. Ask your administrator.`
  return new Refusal('access_denied', description, { status: 403, cause, fix })
}
