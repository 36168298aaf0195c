# Every secret here is for tests only.

users:
  - login: ada@example.com
    password: ada-test-password-1
    profile: { firstName: Ada, lastName: Example }
    groups: [Admin]
  - login: ben@example.com
    password: ben-test-password-1
    profile: { firstName: Ben, lastName: Example }

clients:
  - id: spring-login
    type: web
    secret: spring-login-test-secret-0123456789ab
    redirectUris: [http://localhost:8080/login/oauth2/code/okta]
    postLogoutRedirectUris: [http://localhost:8080/]
  - id: spring-api
    type: service
    secret: spring-api-test-secret-0123456789abcd

authorizationServers:
  - id: default
    audience: api://default
    scopes: [{ name: notes:read }, { name: notes:write }]
    claims:
      - { name: groups, token: access, groups: { matches: ".*" } }
      - { name: groups, token: id, groups: { matches: ".*" } }
