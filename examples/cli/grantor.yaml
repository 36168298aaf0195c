organization: { name: Notes, color: "#0f766e" }

users:
  - login: ada@example.com
    password: ada-test-password-1
    profile: { firstName: Ada, lastName: Example }

clients:
  - id: notes-cli
    name: Notes for the terminal
    type: native # it has no secret, since everybody gets a copy of the program
    grantTypes: [urn:ietf:params:oauth:grant-type:device_code, refresh_token]
    refreshToken: { rotate: true }

authorizationServers:
  - id: default
    audience: api://notes
    scopes:
      - name: notes
        displayName: Read and add notes
