package example.login;

import static org.springframework.security.config.Customizer.withDefaults;

import java.util.List;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.MediaType;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.core.authority.AuthorityUtils;
import org.springframework.security.oauth2.core.oidc.user.OidcUser;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** A web app on Spring's oauth2Login. Okta's starter adds the groups, and logout at the issuer. */
@SpringBootApplication
@RestController
public class LoginApplication {

  record Profile(String name, String email, String givenName, List<String> authorities) {}

  public static void main(String[] args) {
    SpringApplication.run(LoginApplication.class, args);
  }

  @Bean
  SecurityFilterChain pages(HttpSecurity http) throws Exception {
    return http
        .authorizeHttpRequests(requests -> requests
            .requestMatchers("/", "/error").permitAll()
            .requestMatchers("/admin").hasAuthority("Admin")
            .anyRequest().authenticated())
        .oauth2Login(withDefaults())
        .build();
  }

  @GetMapping(path = "/", produces = MediaType.TEXT_HTML_VALUE)
  String home(@AuthenticationPrincipal OidcUser user, CsrfToken csrf) {
    var page = user == null
        ? "<a href=\"/profile\">Sign in</a>"
        : """
          <p><a href="/profile">Profile</a> <a href="/admin">Admin</a></p>
          <form method="post" action="/logout">
            <input type="hidden" name="%s" value="%s"><button>Sign out</button>
          </form>
          """.formatted(csrf.getParameterName(), csrf.getToken());
    return "<!doctype html><title>Spring login</title>" + page;
  }

  @GetMapping("/profile")
  Profile profile(@AuthenticationPrincipal OidcUser user) {
    var authorities = AuthorityUtils.authorityListToSet(user.getAuthorities()).stream().sorted();
    return new Profile(user.getFullName(), user.getEmail(), user.getGivenName(), authorities.toList());
  }

  @GetMapping("/admin")
  String admin() {
    return "You are in the group Admin.";
  }
}
