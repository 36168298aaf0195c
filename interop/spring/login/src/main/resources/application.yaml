server:
  address: 127.0.0.1
  port: 8080

okta.oauth2:
  issuer: https://localhost:9000/oauth2/default
  client-id: spring-login
  # The secret comes from OKTA_OAUTH2_CLIENTSECRET. With none, this is a public client, with PKCE.
  post-logout-redirect-uri: /
