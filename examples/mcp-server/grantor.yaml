organization: { name: Notes, color: "#0f766e" }

users:
  - login: ada@example.com
    password: ada-test-password-1
    profile: { firstName: Ada, lastName: Example }

# No client is listed: each one introduces itself.

authorizationServers:
  - id: default
    profile: standard
    resources: ["${MCP_URL}"]
    scopes:
      - name: notes
        displayName: Read and add notes
    selfRegistration:
      scopes: [notes, offline_access]
      endpoint: open
      metadataDocuments: true
