package example.api;

import static org.springframework.security.config.Customizer.withDefaults;

import com.okta.spring.boot.oauth.config.OktaOAuth2Properties;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpMethod;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.oauth2.server.resource.web.BearerTokenAuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;

/** A resource server that checks a token locally for a read, and asks the issuer for a write. */
@SpringBootApplication
public class ApiApplication {

  public static void main(String[] args) {
    SpringApplication.run(ApiApplication.class, args);
  }

  /** Costs no call, and accepts a revoked token until it expires. */
  @Bean
  @Order(1)
  SecurityFilterChain reads(HttpSecurity http) throws Exception {
    return bearerOnly(http)
        .securityMatcher(request -> HttpMethod.GET.matches(request.getMethod()))
        .authorizeHttpRequests(requests -> requests
            .requestMatchers("/notes").hasAuthority("SCOPE_notes:read")
            .anyRequest().authenticated())
        .oauth2ResourceServer(server -> server.jwt(withDefaults()))
        .build();
  }

  /** Calls introspection for each request, and so refuses a revoked token at once. */
  @Bean
  @Order(2)
  SecurityFilterChain writes(HttpSecurity http, OktaOAuth2Properties okta) throws Exception {
    return bearerOnly(http)
        .authorizeHttpRequests(requests -> requests.anyRequest().hasAuthority("SCOPE_notes:write"))
        .oauth2ResourceServer(server -> server.opaqueToken(
            tokens -> tokens.authenticationConverter(new AudienceCheck(okta.getAudience()))))
        .build();
  }

  /** Given a client id, the starter adds a login to every chain. An API must answer 401 instead. */
  private static HttpSecurity bearerOnly(HttpSecurity http) throws Exception {
    return http
        .exceptionHandling(errors -> errors.authenticationEntryPoint(new BearerTokenAuthenticationEntryPoint()))
        .sessionManagement(sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
        // With no cookie, there is nothing that another site could ride on.
        .csrf(csrf -> csrf.disable());
  }
}
