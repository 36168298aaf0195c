import { PATHS } from '../paths.ts'
import { Name } from './layout.tsx'

export interface ProviderChoices {
  providers: { id: string; name: string }[]
  /** A provider's user is about to be linked to this account. */
  offer?: { providerName: string; login: string }
}

export function LinkNotice({ offer }: Pick<ProviderChoices, 'offer'>) {
  if (!offer) return null
  return (
    <p class="panel" role="status">
      Your <Name>{offer.providerName}</Name> account is not linked yet. If you have the account{' '}
      <Name>{offer.login}</Name> here, sign in to it once to link the two.
    </p>
  )
}

export function ProviderButtons(props: ProviderChoices & { attempt: string }) {
  const { attempt, providers, offer } = props
  if (providers.length === 0 && !offer) return null
  return (
    <form class="providers" method="post" action={PATHS.signInProvider}>
      <input type="hidden" name="attempt" value={attempt} />
      {providers.map(({ id, name }) => (
        <button key={id} type="submit" name="idp" value={id}>
          Continue with <bdi>{name}</bdi>
        </button>
      ))}
      {offer && (
        <button class="link" type="submit" name="action" value="decline">
          Don't link
        </button>
      )}
    </form>
  )
}
