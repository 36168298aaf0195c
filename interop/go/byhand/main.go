// Byhand signs people in with no OAuth library, making the requests that apps built from Okta's Go
// tutorials make: paths joined to the issuer, and the token request's parameters in its URL.
package main

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/url"

	"example.com/interop/internal/web"
	jwtverifier "github.com/okta/okta-jwt-verifier-golang/v2"
)

var (
	issuer       = web.Setting("ISSUER")
	clientID     = web.Setting("CLIENT_ID")
	clientSecret = web.Setting("CLIENT_SECRET")
	appURL       = web.Setting("APP_URL")
	redirectURI  = appURL + "/authorization-code/callback"
	attempts     = web.Sessions[attempt]{Cookie: "byhand_attempt"}
)

// attempt is what a browser's callback must match.
type attempt struct{ state, nonce string }

type tokens struct {
	Access string `json:"access_token"`
	ID     string `json:"id_token"`
}

func main() {
	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", login)
	routes.HandleFunc("GET /authorization-code/callback", callback)
	log.Fatal(web.Serve(appURL, routes))
}

func login(w http.ResponseWriter, r *http.Request) {
	begun := &attempt{state: rand.Text(), nonce: rand.Text()}
	attempts.Start(w, begun)
	query := url.Values{
		"client_id":     {clientID},
		"response_type": {"code"},
		"response_mode": {"query"},
		"scope":         {"openid profile email"},
		"redirect_uri":  {redirectURI},
		"state":         {begun.state},
		"nonce":         {begun.nonce},
	}
	http.Redirect(w, r, issuer+"/v1/authorize?"+query.Encode(), http.StatusFound)
}

func callback(w http.ResponseWriter, r *http.Request) {
	user, err := finishLogin(r)
	if err != nil {
		http.Error(w, "Not signed in: "+err.Error(), http.StatusBadRequest)
		return
	}
	web.Reply(w, user)
}

func finishLogin(r *http.Request) (user map[string]any, err error) {
	query, begun := r.URL.Query(), attempts.End(r)
	if begun == nil || query.Get("state") != begun.state {
		return nil, errors.New("the state is not this browser's")
	}
	if query.Has("error") {
		return nil, fmt.Errorf("%s: %s", query.Get("error"), query.Get("error_description"))
	}

	// The callback's whole query goes along, its state included.
	query.Set("grant_type", "authorization_code")
	query.Set("redirect_uri", redirectURI)
	var issued tokens
	asClient := func(request *http.Request) { request.SetBasicAuth(clientID, clientSecret) }
	if err := post("/v1/token?"+query.Encode(), asClient, &issued); err != nil {
		return nil, err
	}
	if err := verify(issued, begun.nonce); err != nil {
		return nil, err
	}

	asUser := func(request *http.Request) { request.Header.Set("Authorization", "Bearer "+issued.Access) }
	err = post("/v1/userinfo", asUser, &user)
	return user, err
}

func verify(issued tokens, nonce string) error {
	idTokens, err := verifierOf(map[string]string{"aud": clientID, "nonce": nonce})
	if err != nil {
		return err
	}
	if _, err := idTokens.VerifyIdToken(issued.ID); err != nil {
		return err
	}

	accessTokens, err := verifierOf(map[string]string{"aud": "api://default", "cid": clientID})
	if err != nil {
		return err
	}
	access, err := accessTokens.VerifyAccessToken(issued.Access)
	if err != nil {
		return err
	}
	if access.Claims["nonce"] != nonce {
		return errors.New("the access token does not have the request's nonce")
	}
	return nil
}

func verifierOf(claims map[string]string) (*jwtverifier.JwtVerifier, error) {
	setup := jwtverifier.JwtVerifier{Issuer: issuer, ClaimsToValidate: claims}
	return setup.New()
}

// post sends an empty body to a path under the issuer, and reads the JSON answer into result.
func post(path string, authorize func(*http.Request), result any) error {
	request, err := http.NewRequest(http.MethodPost, issuer+path, nil)
	if err != nil {
		return err
	}
	authorize(request)
	request.Header.Set("Accept", "application/json")
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(response.Body)
		return fmt.Errorf("the issuer answered %s: %s", response.Status, reason)
	}
	return json.NewDecoder(response.Body).Decode(result)
}
