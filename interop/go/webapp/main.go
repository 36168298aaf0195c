// Webapp signs people in with golang.org/x/oauth2 and go-oidc, and calls an API for them.
package main

import (
	"context"
	"encoding/json"
	"log"
	"net/http"
	"sync"

	"example.com/interop/internal/web"
	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

type app struct {
	url       string
	oauth     oauth2.Config
	idTokens  *oidc.IDTokenVerifier
	endpoints struct {
		Revocation string `json:"revocation_endpoint"`
		EndSession string `json:"end_session_endpoint"`
	}
	attempts web.Sessions[attempt]
	sessions web.Sessions[session]
	// The nonces of the sign-ins that have not ended. The API takes tokens of these alone.
	nonces sync.Map
}

func main() {
	issuer, clientID := web.Setting("ISSUER"), web.Setting("CLIENT_ID")
	provider, err := oidc.NewProvider(context.Background(), issuer)
	if err != nil {
		log.Fatal(err)
	}
	appURL := web.Setting("APP_URL")
	a := &app{
		url: appURL,
		oauth: oauth2.Config{
			ClientID:     clientID,
			ClientSecret: web.Setting("CLIENT_SECRET"),
			Endpoint:     provider.Endpoint(),
			RedirectURL:  appURL + "/authorization-code/callback",
			Scopes:       []string{oidc.ScopeOpenID, "profile", oidc.ScopeOfflineAccess},
		},
		idTokens: provider.Verifier(&oidc.Config{ClientID: clientID}),
		attempts: web.Sessions[attempt]{Cookie: "webapp_attempt"},
		sessions: web.Sessions[session]{Cookie: "webapp_session"},
	}
	if err := provider.Claims(&a.endpoints); err != nil {
		log.Fatal(err)
	}
	api, err := newAPI(issuer, clientID, a.isSignedIn)
	if err != nil {
		log.Fatal(err)
	}

	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", a.home)
	routes.HandleFunc("GET /login", a.login)
	routes.HandleFunc("GET /authorization-code/callback", a.callback)
	routes.HandleFunc("GET /profile", a.profile)
	routes.HandleFunc("POST /logout", a.logout)
	routes.Handle("GET /api/claims", api)
	log.Fatal(web.Serve(appURL, routes))
}

func (a *app) home(w http.ResponseWriter, r *http.Request) {
	page := `<a href="/login">Sign in</a>`
	if a.sessions.Find(r) != nil {
		page = `<p><a href="/profile">Call the API</a></p>
<form method="post" action="/logout"><button>Sign out</button></form>`
	}
	w.Write([]byte("<!doctype html><title>Go web app</title>" + page))
}

// profile calls the API with a client that adds the access token, and renews it when it is due.
func (a *app) profile(w http.ResponseWriter, r *http.Request) {
	current := a.sessions.Find(r)
	if current == nil {
		http.Redirect(w, r, "/login", http.StatusFound)
		return
	}
	client := http.Client{Transport: &oauth2.Transport{Source: current.tokens}}
	response, err := client.Get(a.url + "/api/claims")
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadGateway)
		return
	}
	defer response.Body.Close()
	var claims map[string]any
	if response.StatusCode != http.StatusOK || json.NewDecoder(response.Body).Decode(&claims) != nil {
		http.Error(w, "The API answered "+response.Status, http.StatusBadGateway)
		return
	}
	web.Reply(w, map[string]any{
		"name": current.name,
		"api":  claims,
		// To try the API with curl. A real app keeps its tokens to itself.
		"authorization": response.Request.Header.Get("Authorization"),
	})
}

func (a *app) isSignedIn(nonce string) bool {
	_, found := a.nonces.Load(nonce)
	return found
}
