organization: { name: Example Corp, color: "#4338ca" }

users:
  - login: ada@example.com
    password: ada-test-password-1
    profile: { firstName: Ada, lastName: Example }
    groups: [Admin, Staff]
  - login: ben@example.com
    password: ben-test-password-1
    profile: { firstName: Ben, lastName: Example }
    groups: [Staff]

authorizationServers:
  - id: office
    audience: api://notices
    claims:
      - name: groups
        token: access
        groups: { matches: ".*" }
