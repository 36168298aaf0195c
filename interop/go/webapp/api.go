package main

import (
	"errors"
	"net/http"
	"strings"

	"example.com/interop/internal/web"
	jwtverifier "github.com/okta/okta-jwt-verifier-golang/v2"
)

// api answers with the claims of an access token that Okta's verifier accepts.
type api struct {
	verifier   *jwtverifier.JwtVerifier
	isSignedIn func(nonce string) bool
}

func newAPI(issuer, clientID string, isSignedIn func(nonce string) bool) (*api, error) {
	setup := jwtverifier.JwtVerifier{
		Issuer:           issuer,
		ClaimsToValidate: map[string]string{"aud": "api://default", "cid": clientID},
	}
	verifier, err := setup.New()
	if err != nil {
		return nil, err
	}
	return &api{verifier, isSignedIn}, nil
}

func (a *api) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	claims, err := a.verify(r)
	if err != nil {
		w.Header().Set("WWW-Authenticate", `Bearer error="invalid_token"`)
		http.Error(w, err.Error(), http.StatusUnauthorized)
		return
	}
	web.Reply(w, claims)
}

func (a *api) verify(r *http.Request) (map[string]any, error) {
	bearer, found := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
	if !found {
		return nil, errors.New("there is no bearer token")
	}
	token, err := a.verifier.VerifyAccessToken(bearer)
	if err != nil {
		return nil, err
	}
	// The verifier compares a nonce only in ID tokens, whatever ClaimsToValidate says.
	if nonce, _ := token.Claims["nonce"].(string); !a.isSignedIn(nonce) {
		return nil, errors.New("the nonce is not that of a current sign-in")
	}
	return token.Claims, nil
}
