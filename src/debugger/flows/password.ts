import { askForToken, type Field, type Flow, requireField } from './flow.ts'

const USERNAME: Field = { name: 'username', label: 'Username' }
const PASSWORD: Field = { name: 'password', label: 'Password', type: 'password' }
const NOTE = 'The password is not kept. The curl line takes it from $PASSWORD.'

/** RFC 6749 §4.3 */
export const passwordFlow: Flow = {
  id: 'password',
  name: 'Password',
  grantType: 'password',
  scopes: 'user',
  fields: [USERNAME, PASSWORD],

  start(agent, choices) {
    const username = requireField(choices, USERNAME)
    return askForToken(agent, { username, password: requireField(choices, PASSWORD) }, NOTE)
  },
}
