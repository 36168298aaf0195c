# For the OpenID Foundation's conformance suite: see docs/conformance.md. Every secret here is public.

users:
  - login: ada@example.com
    password: ada-test-password-1
    # The suite warns of each standard claim that the user has no value for.
    profile:
      firstName: Ada
      middleName: Marie
      lastName: Example
      nickName: Addie
      profileUrl: https://example.com/ada
      picture: https://example.com/ada.png
      website: https://example.com
      gender: female
      birthdate: "1990-12-10"
      timezone: Europe/London
      locale: en-GB
      primaryPhone: "+44 20 7946 0000"
      streetAddress: 1 Example Street
      city: London
      state: England
      zipCode: N1 1AA
      countryCode: GB

clients:
  - id: first
    type: web
    secret: first-test-secret-0123456789abcdefgh
    grantTypes: [authorization_code, implicit, refresh_token]
    redirectUris: ["${SUITE_URL}/test/a/grantor/callback"]
    postLogoutRedirectUris: ["${SUITE_URL}/test/a/grantor/post_logout_redirect"]
  - id: second
    type: web
    secret: second-test-secret-0123456789abcdefg
    grantTypes: [authorization_code, implicit, refresh_token]
    redirectUris: ["${SUITE_URL}/test/a/grantor/callback"]

  # A module fails when it gets a call that it doesn't expect, so each channel has a client of its own.
  - id: back-channel
    type: web
    secret: back-channel-test-secret-0123456789ab
    grantTypes: [authorization_code, implicit]
    redirectUris: ["${SUITE_URL}/test/a/grantor/callback"]
    postLogoutRedirectUris: ["${SUITE_URL}/test/a/grantor/post_logout_redirect"]
    backchannelLogoutUri: ${SUITE_URL}/test/a/grantor/backchannel_logout
  - id: front-channel
    type: web
    secret: front-channel-test-secret-0123456789a
    grantTypes: [authorization_code, implicit]
    redirectUris: ["${SUITE_URL}/test/a/grantor/callback"]
    postLogoutRedirectUris: ["${SUITE_URL}/test/a/grantor/post_logout_redirect"]
    frontchannelLogoutUri: ${SUITE_URL}/test/a/grantor/frontchannel_logout

authorizationServers:
  - id: default
    profile: standard

# Lets logout tokens reach a suite that runs on this machine.
outbound:
  allow: [127.0.0.1, "::1"]
