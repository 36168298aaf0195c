import type { FieldProblem } from '../provisioning/definitions/check.ts'

// The definitions name the keys of the config file. A form has labels instead.

const WORDINGS: [ofFile: RegExp, ofForm: string][] = [
  [/^A wildcard needs /, 'For a wildcard, tick “Allow a wildcard in these”.'],
  [/needs at least one redirect URI/, 'Signing in by redirect needs at least one redirect URI.'],
  [/can use client_credentials/, 'Only an app with a secret or a key can act in its own name.'],
  [
    /^A spa cannot keep a secret/,
    'A single-page app cannot keep a secret. Make a web app instead.',
  ],
  [/^Give jwks or jwksUri/, 'An app has either keys that were added here or a URL of its keys.'],
  [/^private_key_jwt needs/, 'Add a signing key under Credentials, or give the URL of its keys.'],
  [/^Needs an RSA key/, 'Add an RSA key for this under Credentials, or give the URL of its keys.'],
  [/^Needs a signing key/, 'This needs a signing key under Credentials, or a long secret.'],
  [/^client_secret_jwt needs/, 'A secret of the app is too short to sign with. Replace it first.'],
  [
    /^As at Okta, with client credentials/,
    'To have API scopes in its own name, an app must prove itself with a private key.',
  ],
  [/^Needs `profile: standard`/, 'This needs tokens and errors “As in the RFCs”.'],
  [/^Must be at least accessTokenLifetime/, 'Must be at least as long as the access token lasts.'],
  [
    /^A hook on another machine/,
    'A hook on another machine needs a secret header or an OAuth token.',
  ],
  [/while `linkAccounts` is false/, 'Clear this, or let people link an account that they have.'],
  [/^Set the login by the key/, 'The login has a field of its own.'],
  [/^This key is missing/, 'Must be filled in.'],
]

export function inFormWords({ field, message }: FieldProblem): FieldProblem {
  const [, reworded = message] = WORDINGS.find(([ofFile]) => ofFile.test(message)) ?? []
  return { field, message: reworded }
}
