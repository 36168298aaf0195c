import { randomText, randomToken, systemRandom } from '../secrets/random.ts'

const BASE32 = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567'

/** What `grantor init` writes. Its password and secrets are new each time. */
export function starterConfig(schemaPath: string): string {
  const secret = () => randomToken(systemRandom)
  return `# yaml-language-server: $schema=${schemaPath}
#
# \`grantor dev\` applies this file each time you save it. \`grantor config check\` validates it.
# Any string may hold \${ENV_VAR} or \${ENV_VAR:-fallback}, and a .env in the working folder is read.
# The secrets below were made for this file. Move them to .env before you commit it.

organization:                     # what the sign-in pages show
  name: My Company
  color: "#2f5bd7"
  # logo: ./logo.svg              # a file, or an https URL

users:                            # everyone is also in the group Everyone
  - login: ada@example.com        # also the email, unless the profile gives one
    password: "${secret().slice(0, 20)}"
    profile: { firstName: Ada, lastName: Example }   # any other attribute is welcome too
    groups: [Admin]               # a group exists once it is named
    # admin: true                 # she may use the console, at /admin
    # totpSecret: ${randomText(systemRandom, BASE32, 32)}   # her authenticator app's key
    # otpEmail: true              # codes by email are a second factor
    # otpPhone: "+1 415 555 0100" # so are codes by text message or call

secondFactor:                     # a user who has one is always asked for it
  requiredFor: []                 # groups, such as [Everyone], whose users must set one up
  # authenticators: [passkey, totp, recovery]   # left out, also push, email, sms and voice

passwordReset:                    # by a link sent by email
  requireNonEmailFactor: true     # the mailbox alone won't do for a user who has or needs two factors

registration:                     # people make their own accounts, by a link sent by email
  enabled: false
  # domains: [example.com]        # left out, any address

# identityProviders:              # each is a button on the sign-in page
#   - type: github
#     name: GitHub
#     clientId: my-app
#     clientSecret: \${GITHUB_SECRET}
#     logins: ["*@example.com"]   # whom it may sign in

# How codes and links reach users. \`grantor dev\` sends nothing, and shows them at /dev/outbox.
# delivery:
#   email:
#     from: login@example.com
#     host: smtp.example.com
#     user: grantor
#     password: \${SMTP_PASSWORD}
#   gateway:                      # your own service, called by a signed webhook
#     url: https://gateway.example.com/grantor
#     secret: "${secret()}"
#     channels: [sms, voice, push]

clients:
  - id: my-service                # a program that acts for itself
    type: service                 # web | native | spa | service
    secret: "${secret()}"

  - id: my-web-app                # an app with a back end that signs people in
    name: My Web App
    type: web
    secret: "${secret()}"
    grantTypes: [authorization_code, refresh_token]
    redirectUris: [http://localhost:8080/authorization-code/callback]
    postLogoutRedirectUris: [http://localhost:8080/]
    # consent: required           # ask users about the scopes that need consent
    # requireSecondFactor: true   # of everyone who signs in to this app
    # assignments: { groups: [Admin] }   # left out, everyone may sign in

  - id: my-spa                    # an app in the browser: no secret, PKCE, rotating refresh tokens
    type: spa
    redirectUris: [http://localhost:5173/callback]

  # Every other flow is off until a client lists its grant type.
  # - id: my-cli                  # a tool or a TV: it shows a code, and you approve it elsewhere
  #   type: native
  #   grantTypes: [urn:ietf:params:oauth:grant-type:device_code, refresh_token]
  # - id: my-worker               # a service with a key in place of a secret (private_key_jwt)
  #   type: service
  #   jwksUri: https://worker.example.com/jwks.json
  #   dpop: true                  # its tokens work only with a proof of their key

authorizationServers:
  - id: default                   # its issuer is http://localhost:9000/oauth2/default
    audience: api://default
    scopes:                       # besides openid, profile, email, address, phone, offline_access
      - name: api:read
        displayName: Read your data
    claims:
      - name: groups
        token: access             # access | id
        groups: { matches: ".*" } # or an expression, such as value: user.department

    # With no policies, every client may use its own grant types. With some, the first rule that
    # matches decides, and a request that matches none is refused. \`grantor explain\` shows why.
    # policies:
    #   - name: Apps
    #     clients: [my-web-app, my-spa]
    #     rules:
    #       - name: Admins
    #         groups: [Admin]
    #         accessTokenLifetime: 10m
`
}
