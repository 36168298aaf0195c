organization: { name: Shoebox, color: "#0f766e" }

users:
  - { login: ada@example.com, password: ada-test-password-1 }
  - { login: ben@example.com, password: ben-test-password-1 }

authorizationServers:
  - id: default
    audience: api://shoebox
    scopes:
      - name: photos:read
        displayName: See your photos
        description: It cannot change or delete them.
        consent: required
      - name: offline_access
        displayName: Keep its access until you log out
        consent: required
    policies:
      - name: Other sites
        rules:
          - name: Short tokens, so that you can watch a refresh
            accessTokenLifetime: 1m
