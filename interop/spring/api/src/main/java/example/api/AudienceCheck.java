package example.api;

import java.util.List;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.OAuth2AccessToken.TokenType;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.server.resource.InvalidBearerTokenException;
import org.springframework.security.oauth2.server.resource.authentication.BearerTokenAuthentication;
import org.springframework.security.oauth2.server.resource.introspection.OpaqueTokenAuthenticationConverter;

/** The starter checks the audience of a JWT, but not that of an introspected token. This does. */
record AudienceCheck(String audience) implements OpaqueTokenAuthenticationConverter {

  @Override
  public Authentication convert(String token, OAuth2AuthenticatedPrincipal principal) {
    List<String> audiences = principal.getAttribute("aud");
    if (audiences == null || !audiences.contains(audience)) {
      throw new InvalidBearerTokenException("The token is for another audience.");
    }
    var accessToken = new OAuth2AccessToken(
        TokenType.BEARER, token, principal.getAttribute("iat"), principal.getAttribute("exp"));
    return new BearerTokenAuthentication(principal, accessToken, principal.getAuthorities());
  }
}
