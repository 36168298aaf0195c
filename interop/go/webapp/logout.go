package main

import (
	"fmt"
	"log"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/oauth2"
)

// logout ends the app's session, then its tokens, then the session at the issuer.
func (a *app) logout(w http.ResponseWriter, r *http.Request) {
	ended := a.sessions.End(r)
	if ended == nil {
		http.Redirect(w, r, "/", http.StatusSeeOther)
		return
	}
	a.nonces.Delete(ended.nonce)
	if err := a.revoke(ended.tokens); err != nil {
		log.Printf("The tokens were not revoked: %v", err)
	}
	query := url.Values{"id_token_hint": {ended.idToken}, "post_logout_redirect_uri": {a.url + "/"}}
	http.Redirect(w, r, a.endpoints.EndSession+"?"+query.Encode(), http.StatusSeeOther)
}

// revoke ends the refresh token, and with it the access tokens (RFC 7009 §2.1).
func (a *app) revoke(tokens oauth2.TokenSource) error {
	token, err := tokens.Token()
	if err != nil {
		return err
	}
	form := url.Values{"token": {token.RefreshToken}, "token_type_hint": {"refresh_token"}}
	request, err := http.NewRequest(http.MethodPost, a.endpoints.Revocation, strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.SetBasicAuth(url.QueryEscape(a.oauth.ClientID), url.QueryEscape(a.oauth.ClientSecret))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("the issuer answered %s", response.Status)
	}
	return nil
}
