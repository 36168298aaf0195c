# Every secret here is for tests only.

users:
  - login: ada@example.com
    password: ada-test-password-1
    profile: { firstName: Ada, lastName: Example }

clients:
  - id: go-app
    type: web
    secret: go-app-test-secret-0123456789abcdefgh
    grantTypes: [authorization_code, refresh_token]
    redirectUris: [http://localhost:8080/authorization-code/callback]
    postLogoutRedirectUris: [http://localhost:8080/]
    refreshToken: { rotate: true }

authorizationServers:
  - id: default
    audience: api://default
    claims:
      - { name: nonce, token: access, value: access.nonce }
