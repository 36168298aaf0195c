import type { FastifyReply } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import { ownForm } from '../navigation.ts'
import type { PageServices } from '../services.ts'
import type { LinkForm } from '../views/self-service/links.tsx'

/** The token of the link that was followed, for a form that works only in this browser. */
export function linkInQuery(reply: FastifyReply, { vault, cookies }: PageServices): LinkForm {
  const token = new Parameters(queryOf(reply.request)).get('token') ?? ''
  return { token, formToken: vault.digest('link-form', cookies.identifyBrowser(reply), token) }
}

export function postedLink({ request }: FastifyReply, { url, vault, cookies }: PageServices) {
  const form = ownForm(request, url)
  const [token = '', formToken = ''] = [form.get('token'), form.get('formToken')]
  const expected = vault.digest('link-form', cookies.get(request, 'browser') ?? '', token)
  if (secretsMatch(formToken, expected)) return { form, link: { token, formToken } }
  throw new Refusal(
    'invalid_request',
    'This form was opened in another browser, or cookies are blocked.',
    { status: 403 },
  )
}
