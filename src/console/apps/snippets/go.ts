import { EXPORT_ENV, lines, type Snippet } from './snippet.ts'

const SIGN_IN_IMPORTS = `	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"`

const PROVIDER = `	provider, err := oidc.NewProvider(context.Background(), os.Getenv("ISSUER"))
	if err != nil {
		log.Fatal(err)
	}`

const configWith = (redirectUrl: string) => `	config := oauth2.Config{
		ClientID:     os.Getenv("CLIENT_ID"),
		ClientSecret: os.Getenv("CLIENT_SECRET"),
		Endpoint:     provider.Endpoint(),
		RedirectURL:  ${redirectUrl},
		Scopes:       strings.Fields(os.Getenv("SCOPE")),
	}`

const SIGNED_IN_USER = `// signedInUser redeems the callback's code, and returns the claims of the checked ID token.
func signedInUser(r *http.Request, provider *oidc.Provider, config oauth2.Config, verifier string) (claims map[string]any, err error) {
	if r.FormValue("error") != "" {
		return nil, errors.New(r.FormValue("error_description"))
	}
	token, err := config.Exchange(r.Context(), r.FormValue("code"), oauth2.VerifierOption(verifier))
	if err != nil {
		return nil, err
	}
	raw, _ := token.Extra("id_token").(string)
	idToken, err := provider.Verifier(&oidc.Config{ClientID: config.ClientID}).Verify(r.Context(), raw)
	if err != nil {
		return nil, err
	}
	err = idToken.Claims(&claims)
	return claims, err
}`

const WEB_APP = `package main

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"os"
	"strings"

${SIGN_IN_IMPORTS}
)

func main() {
${PROVIDER}
	appURL, callback := os.Getenv("APP_URL"), os.Getenv("CALLBACK_PATH")
${configWith('appURL + callback')}

	http.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		state, verifier := rand.Text(), oauth2.GenerateVerifier()
		http.SetCookie(w, &http.Cookie{
			Name: "signin_" + state, Value: verifier, MaxAge: 600,
			HttpOnly: true, Secure: strings.HasPrefix(appURL, "https:"), SameSite: http.SameSiteLaxMode,
		})
		http.Redirect(w, r, config.AuthCodeURL(state, oauth2.S256ChallengeOption(verifier)), http.StatusFound)
	})
	http.HandleFunc("GET "+callback, func(w http.ResponseWriter, r *http.Request) {
		verifier, err := r.Cookie("signin_" + r.FormValue("state"))
		if err != nil {
			http.Error(w, "This browser did not start the sign-in.", http.StatusBadRequest)
			return
		}
		user, err := signedInUser(r, provider, config, verifier.Value)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		// Start your own session for user["sub"] here.
		w.Header().Set("Content-Type", "application/json")
		json.NewEncoder(w).Encode(user)
	})
	listener, err := net.Listen("tcp", "localhost:"+os.Getenv("PORT"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("Open", appURL)
	log.Fatal(http.Serve(listener, nil))
}

${SIGNED_IN_USER}`

const TOOL = `package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"strings"

${SIGN_IN_IMPORTS}
)

func main() {
${PROVIDER}
	callback, err := url.Parse(os.Getenv("REDIRECT_URI"))
	if err != nil {
		log.Fatal(err)
	}
	// A native app may use any free port.
	listener, err := net.Listen("tcp", net.JoinHostPort(callback.Hostname(), "0"))
	if err != nil {
		log.Fatal(err)
	}
	callback.Host = net.JoinHostPort(callback.Hostname(), fmt.Sprint(listener.Addr().(*net.TCPAddr).Port))
${configWith('callback.String()')}

	state, verifier := rand.Text(), oauth2.GenerateVerifier()
	users := make(chan map[string]any)
	go http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("state") != state {
			http.NotFound(w, r)
			return
		}
		user, err := signedInUser(r, provider, config, verifier)
		if err != nil {
			log.Fatal(err)
		}
		const message = "You can close this tab."
		w.Header().Set("Content-Length", fmt.Sprint(len(message)))
		fmt.Fprint(w, message)
		http.NewResponseController(w).Flush()
		users <- user
	}))
	fmt.Println("Open", config.AuthCodeURL(state, oauth2.S256ChallengeOption(verifier)))
	fmt.Println(<-users)
}

${SIGNED_IN_USER}`

const SERVICE = `package main

import (
	"context"
	"fmt"
	"log"
	"os"
	"strings"

	"golang.org/x/oauth2/clientcredentials"
)

func main() {
	config := clientcredentials.Config{
		ClientID:     os.Getenv("CLIENT_ID"),
		ClientSecret: os.Getenv("CLIENT_SECRET"),
		TokenURL:     os.Getenv("TOKEN_URL"),
		Scopes:       strings.Fields(os.Getenv("SCOPE")),
	}
	// config.Client(ctx) calls an API with the token, and renews it when it is due.
	token, err := config.Token(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(token.AccessToken)
}`

function snippetOf(code: string): Snippet {
  return {
    library: 'Go',
    files: { 'main.go': code },
    commands: lines('go mod init app && go mod tidy', EXPORT_ENV, 'go run .'),
    abilities: ['none', 'client_secret_post', 'pkce'],
  }
}

export const goWebApp = () => snippetOf(WEB_APP)
export const goTool = () => snippetOf(TOOL)
export const goService = () => snippetOf(SERVICE)
