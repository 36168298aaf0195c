import type { FastifyReply, FastifyRequest } from 'fastify'
import { notFound } from '../http/errors.ts'
import type { PageServices } from './services.ts'

export async function sendLogo(
  _request: FastifyRequest,
  reply: FastifyReply,
  services: PageServices,
) {
  const { logo } = (await services.installation.settings()).organization
  if (!logo || 'url' in logo) throw notFound('logo (Image)')
  // An SVG can hold scripts, which must not run on our origin when it is opened by itself.
  const policy = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'; sandbox"
  return reply
    .header('content-security-policy', policy)
    .header('cache-control', 'max-age=300')
    .type(logo.mediaType)
    .send(Buffer.from(logo.base64, 'base64'))
}
