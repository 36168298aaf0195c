organization: { name: Example Corp, color: "#9a3412" }

users:
  - login: ada@example.com
    password: ada-test-password-1
    profile: { firstName: Ada, lastName: Example }

# start.js sets SPA_URL.
clients:
  - id: with-code
    name: Token viewer
    type: spa # has no secret, must use PKCE, and its refresh tokens rotate
    redirectUris: ["${SPA_URL}/callback"]
    postLogoutRedirectUris: ["${SPA_URL}"]
  - id: with-dpop
    name: Token viewer
    type: spa
    dpop: true
    redirectUris: ["${SPA_URL}/callback"]
    postLogoutRedirectUris: ["${SPA_URL}"]
  - id: implicit
    name: Token viewer
    type: spa
    grantTypes: [implicit]
    redirectUris: ["${SPA_URL}/callback"]
    postLogoutRedirectUris: ["${SPA_URL}"]

# Only the SDK's calls under /api/v1 need this, such as session.get().
trustedOrigins:
  - origin: ${SPA_URL}
