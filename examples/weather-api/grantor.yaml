authorizationServers:
  - id: default
    audience: api://weather
    scopes:
      - name: weather:read
        default: true # given to a request that names no scope
