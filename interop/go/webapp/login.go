package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"
)

// An access token with less than this to live is renewed before it is used.
const renewBefore = 5 * time.Minute

// attempt is what a browser's callback must match.
type attempt struct{ state, nonce, verifier string }

type session struct {
	name, nonce, idToken string
	tokens               oauth2.TokenSource
}

func (a *app) login(w http.ResponseWriter, r *http.Request) {
	begun := &attempt{state: rand.Text(), nonce: rand.Text(), verifier: oauth2.GenerateVerifier()}
	a.attempts.Start(w, begun)
	target := a.oauth.AuthCodeURL(
		begun.state, oidc.Nonce(begun.nonce), oauth2.S256ChallengeOption(begun.verifier))
	http.Redirect(w, r, target, http.StatusFound)
}

func (a *app) callback(w http.ResponseWriter, r *http.Request) {
	started, err := a.finishLogin(r)
	if err != nil {
		http.Error(w, "Not signed in: "+err.Error(), http.StatusBadRequest)
		return
	}
	a.nonces.Store(started.nonce, true)
	a.sessions.Start(w, started)
	http.Redirect(w, r, "/", http.StatusFound)
}

func (a *app) finishLogin(r *http.Request) (*session, error) {
	query, begun := r.URL.Query(), a.attempts.End(r)
	if begun == nil || query.Get("state") != begun.state {
		return nil, errors.New("the state is not this browser's")
	}
	if query.Has("error") {
		return nil, fmt.Errorf("%s: %s", query.Get("error"), query.Get("error_description"))
	}
	token, err := a.oauth.Exchange(r.Context(), query.Get("code"), oauth2.VerifierOption(begun.verifier))
	if err != nil {
		return nil, err
	}

	rawIDToken, _ := token.Extra("id_token").(string)
	idToken, err := a.idTokens.Verify(r.Context(), rawIDToken)
	if err != nil {
		return nil, err
	}
	if idToken.Nonce != begun.nonce {
		return nil, errors.New("the ID token's nonce is not this browser's")
	}
	if err := idToken.VerifyAccessToken(token.AccessToken); err != nil {
		return nil, err
	}
	var claims struct{ Name string }
	if err := idToken.Claims(&claims); err != nil {
		return nil, err
	}

	// The source outlives this request, so it cannot have the request's context.
	refresher := a.oauth.TokenSource(context.Background(), token)
	tokens := oauth2.ReuseTokenSourceWithExpiry(token, refresher, renewBefore)
	return &session{name: claims.Name, nonce: begun.nonce, idToken: rawIDToken, tokens: tokens}, nil
}
