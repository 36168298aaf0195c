import type { FastifyReply, FastifyRequest } from 'fastify'
import { Parameters, queryOf } from '../../http/parameters.ts'
import { Refusal } from '../../http/refusal.ts'
import { senderOf } from '../../http/senders.ts'
import { appendQuery } from '../../http/urls.ts'
import { ownForm, redirect } from '../../pages/navigation.ts'
import { PATHS } from '../../pages/paths.ts'
import { showingRefusal } from '../../pages/refusals.ts'
import { activationView } from '../../pages/views/device.tsx'
import { DEVICE_CODE } from '../../registry/grant-types.ts'
import { secretsMatch } from '../../secrets/digest.ts'
import type { DeviceRequest } from '../../signin/authorization-request.ts'
import { isUserCode, normalizeUserCode } from '../../tokens/device-codes.ts'
import type { OAuthServices } from '../services.ts'

/** RFC 8628 §3.3. A link only fills the code in: nothing is looked up until the user goes on. */
export async function activate(
  request: FastifyRequest,
  reply: FastifyReply,
  services: OAuthServices,
): Promise<FastifyReply> {
  const { cookies, attempts, pages, vault } = services
  const browser = cookies.identifyBrowser(reply)
  const formToken = vault.digest('activation-form', browser)
  if (request.method === 'GET') {
    const linked = normalizeUserCode(new Parameters(queryOf(request)).get('user_code') ?? '')
    // Any other text would let a link put words on our page.
    return pages.send(reply, activationView({ formToken, code: isUserCode(linked) ? linked : '' }))
  }

  const form = ownForm(request, services.url)
  const typed = form.get('code') ?? ''
  // Without a right code no server is known, so the event is the org server's.
  const event = 'app.oauth2.authorize.device'
  const view = ({ message }: Refusal) =>
    activationView({ formToken, code: typed.slice(0, 32), problem: message })
  return showingRefusal(reply, services, { event, view }, async () => {
    if (!secretsMatch(form.get('token') ?? '', formToken)) throw outOfDate()
    const waiting = await findRequest(normalizeUserCode(typed), request, services)
    const { handle } = await attempts.open(waiting, { browser, sender: senderOf(request.trace) })
    return redirect(reply, appendQuery(PATHS.resume, { attempt: handle }))
  })
}

async function findRequest(
  userCode: string,
  { trace }: FastifyRequest,
  { deviceCodes, guessLimits, vault }: OAuthServices,
): Promise<DeviceRequest> {
  if (userCode === '') throw new Refusal('invalid_request', 'Enter the code first.')
  const guess = { of: 'userCode', address: trace.origin.address ?? '' } as const
  await guessLimits.charge(guess)
  const pending = await deviceCodes.findPending(userCode)
  if (!pending) {
    throw new Refusal(
      'invalid_grant',
      'This code is not right, or has expired. Check your device.',
      {
        cause: 'No device waits with the code that was typed.',
      },
    )
  }
  await guessLimits.refund(guess)

  const { hash, serverId, clientId, scopes, resources } = pending
  const device = { hash, sealedUserCode: vault.seal('activation', hash, userCode) }
  // RFC 8628 §5.4: somebody may have sent the user this code, so they always confirm.
  return {
    serverId,
    clientId,
    scopes,
    resources,
    grantTypes: [DEVICE_CODE],
    prompt: ['confirm'],
    device,
  }
}

function outOfDate(): Refusal {
  return new Refusal(
    'invalid_request',
    'This page was out of date, or cookies are blocked. Try again.',
    {
      status: 403,
      cause: "The activation form's token is missing, or belongs to another browser.",
    },
  )
}
