server:
  address: 127.0.0.1
  port: 8081

okta.oauth2:
  issuer: https://localhost:9000/oauth2/default
  audience: api://default
  # The API's own client, for introspection. The secret comes from OKTA_OAUTH2_CLIENTSECRET.
  client-id: spring-api
