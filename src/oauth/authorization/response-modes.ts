import type { FastifyReply } from 'fastify'
import { appendQuery, encodeFields } from '../../http/urls.ts'
import { redirect } from '../../pages/navigation.ts'
import type { View } from '../../pages/views/layout.tsx'
import { formPostView, postMessageView } from '../../pages/views/response.tsx'
import { originsTrustedFor } from '../../registry/trusted-origins.ts'
import type { Callback } from '../../signin/authorization-request.ts'
import type { Call } from '../endpoint.ts'
import type { OAuthServices } from '../services.ts'

type Fields = Record<string, string | undefined>

interface Delivery {
  reply: FastifyReply
  uri: string
  fields: Fields
}

interface ResponseMode {
  /** Multiple Response Type Encoding §2.1: a query ends up in logs and referrers. */
  carriesTokens: boolean
  /** Whether it needs a web page at the other end, and not an app's own scheme. */
  needsWebUri: boolean
  deliver(delivery: Delivery, services: OAuthServices): FastifyReply | Promise<FastifyReply>
}

const query: ResponseMode = {
  carriesTokens: false,
  needsWebUri: false,
  deliver: ({ reply, uri, fields }) => redirect(reply, appendQuery(uri, fields)),
}

const fragment: ResponseMode = {
  carriesTokens: true,
  needsWebUri: false,
  deliver: ({ reply, uri, fields }) => redirect(reply, `${uri}#${encodeFields(fields)}`),
}

/** The page has nothing to click on, so the client may frame it to renew its tokens silently. */
function byPage(viewOf: (uri: string, fields: Fields) => View): ResponseMode {
  return {
    carriesTokens: true,
    needsWebUri: true,
    async deliver({ reply, uri, fields }, { pages, trustedOrigins }) {
      const framedBy = [new URL(uri).origin, ...(await originsTrustedFor(trustedOrigins, 'iframe'))]
      return pages.send(reply, { ...viewOf(uri, fields), framedBy })
    },
  }
}

const RESPONSE_MODES = new Map([
  ['query', query],
  ['fragment', fragment],
  ['form_post', byPage(formPostView)],
  ['okta_post_message', byPage(postMessageView)],
])

export const RESPONSE_MODE_NAMES = [...RESPONSE_MODES.keys()]

export function usableModes(redirectUri: string, withTokens: boolean): string[] {
  const isWeb = /^https?:/i.test(redirectUri)
  const usable = [...RESPONSE_MODES].filter(([, mode]) => {
    return (mode.carriesTokens || !withTokens) && (isWeb || !mode.needsWebUri)
  })
  return usable.map(([name]) => name)
}

/** Every answer names its issuer, so that a client can detect a mix-up (RFC 9207). */
export function answerClient(call: Call, services: OAuthServices, callback: Callback, own: Fields) {
  const { deliver } = RESPONSE_MODES.get(callback.responseMode) ?? fragment
  const fields = Object.assign({}, own, { state: callback.state, iss: call.server.issuer })
  return deliver({ reply: call.reply, uri: callback.redirectUri, fields }, services)
}
