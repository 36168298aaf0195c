import { usesSecret } from '../../../registry/clients.ts'
import type { Connection } from '../connection.ts'
import { EXPORT_ENV, lines, type Snippet } from './snippet.ts'

// On Spring Security itself: Okta's starter refuses the http issuer that most people begin with.

const WEB_APP = `package example;

import java.util.Map;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.annotation.AuthenticationPrincipal;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.web.*;
import org.springframework.security.oauth2.core.oidc.user.OidcUser;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.bind.annotation.*;

@SpringBootApplication
@RestController
public class App {
  public static void main(String[] args) {
    SpringApplication.run(App.class, args);
  }

  @Bean
  SecurityFilterChain pages(HttpSecurity http, ClientRegistrationRepository clients,
      @Value("\${CALLBACK_PATH}") String callback) throws Exception {
    var requests = new DefaultOAuth2AuthorizationRequestResolver(clients, "/oauth2/authorization");
    requests.setAuthorizationRequestCustomizer(OAuth2AuthorizationRequestCustomizers.withPkce());
    return http
        .authorizeHttpRequests(all -> all.anyRequest().authenticated())
        .oauth2Login(login -> login
            .loginProcessingUrl(callback)
            .authorizationEndpoint(endpoint -> endpoint.authorizationRequestResolver(requests)))
        .build();
  }

  @GetMapping("/")
  Map<String, Object> home(@AuthenticationPrincipal OidcUser user) {
    return user.getClaims();
  }
}`

const SERVICE = `package example;

import org.springframework.boot.*;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.security.oauth2.client.*;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;

@SpringBootApplication
public class App {
  public static void main(String[] args) {
    SpringApplication.run(App.class, args);
  }

  // With this manager, an OAuth2ClientHttpRequestInterceptor adds the token to a RestClient's calls.
  @Bean
  CommandLineRunner printToken(ClientRegistrationRepository clients, OAuth2AuthorizedClientService store) {
    var manager = new AuthorizedClientServiceOAuth2AuthorizedClientManager(clients, store);
    var request = OAuth2AuthorizeRequest.withClientRegistrationId("grantor").principal("service").build();
    return args -> System.out.println(manager.authorize(request).getAccessToken().getTokenValue());
  }
}`

const POM = `<project>
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>3.5.16</version>
  </parent>
  <groupId>example</groupId>
  <artifactId>app</artifactId>
  <dependencies>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-web</artifactId>
    </dependency>
    <dependency>
      <groupId>org.springframework.boot</groupId>
      <artifactId>spring-boot-starter-oauth2-client</artifactId>
    </dependency>
  </dependencies>
</project>`

/** Spring's placeholder for a variable of the environment. */
const variable = (name: string) => `\${${name}}`

export function springWebApp(connection: Connection): Snippet {
  // A list is separated by commas here, so the variable cannot serve. Of these, none is a user's text.
  const own = [
    `scope: ${connection.scopes.join(', ')}`,
    `redirect-uri: ${variable('APP_URL')}${variable('CALLBACK_PATH')}`,
  ]
  return snippetOf(
    WEB_APP,
    settingsOf(
      connection,
      lines('server.address: localhost', `server.port: ${variable('PORT')}`),
      own,
    ),
  )
}

export function springService(connection: Connection): Snippet {
  const own = [`scope: ${variable('SCOPE')}`, 'authorization-grant-type: client_credentials']
  return snippetOf(
    SERVICE,
    settingsOf(connection, lines('server.address: localhost', 'server.port: 0'), own),
  )
}

function settingsOf({ client }: Connection, first: string, own: string[]): string {
  return lines(
    first,
    'spring.security.oauth2.client:',
    `  provider.grantor.issuer-uri: ${variable('ISSUER')}`,
    '  registration.grantor:',
    `    client-id: ${variable('CLIENT_ID')}`,
    usesSecret(client) && `    client-secret: ${variable('CLIENT_SECRET')}`,
    `    client-authentication-method: ${client.authMethod ?? 'client_secret_basic'}`,
    ...own.map((line) => `    ${line}`),
  )
}

function snippetOf(code: string, settings: string): Snippet {
  return {
    library: 'Spring Boot',
    files: {
      'src/main/resources/application.yaml': settings,
      'src/main/java/example/App.java': code,
      'pom.xml': POM,
    },
    commands: lines(EXPORT_ENV, 'mvn spring-boot:run'),
    abilities: ['none', 'client_secret_post', 'pkce'],
  }
}
