import { JWT_BEARER, SAML_BEARER } from '../../registry/grant-types.ts'
import { cleanToken } from '../token-text.ts'
import { askForToken, type Field, type Flow, requireField } from './flow.ts'

const JWT: Field = {
  name: 'assertion',
  label: 'JWT assertion',
  hint: 'Only a trusted issuer has the key to sign one.',
  type: 'long',
}

const SAML: Field = {
  name: 'assertion',
  label: 'SAML assertion',
  hint: 'As XML or base64. Only the identity provider has the key to sign one.',
  type: 'long',
}

/** RFC 7523 §2.1 */
export const jwtBearerFlow: Flow = {
  id: 'jwt_bearer',
  name: 'JWT bearer',
  grantType: JWT_BEARER,
  scopes: 'either',
  fields: [JWT],
  start: (agent, choices) =>
    askForToken(agent, { assertion: cleanToken(requireField(choices, JWT)) }),
}

/** RFC 7522 §2.1 */
export const samlBearerFlow: Flow = {
  id: 'saml_bearer',
  name: 'SAML 2.0 bearer',
  grantType: SAML_BEARER,
  scopes: 'user',
  fields: [SAML],

  start(agent, choices) {
    const pasted = requireField(choices, SAML).trim()
    const isXml = pasted.startsWith('<')
    const assertion = isXml ? Buffer.from(pasted).toString('base64url') : cleanToken(pasted)
    return askForToken(agent, { assertion })
  },
}
