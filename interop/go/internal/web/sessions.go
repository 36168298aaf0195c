package web

import (
	"crypto/rand"
	"net/http"
	"sync"
)

// Sessions keeps a value for each browser, in memory, under a random id in a cookie.
type Sessions[T any] struct {
	Cookie string
	values sync.Map
}

// Start gives the browser a new session.
func (s *Sessions[T]) Start(w http.ResponseWriter, value *T) {
	id := rand.Text()
	s.values.Store(id, value)
	http.SetCookie(w, &http.Cookie{
		Name: s.Cookie, Value: id, Path: "/", HttpOnly: true, SameSite: http.SameSiteLaxMode,
	})
}

// Find returns the browser's session, or nil.
func (s *Sessions[T]) Find(r *http.Request) *T {
	value, _ := s.values.Load(s.id(r))
	session, _ := value.(*T)
	return session
}

// End forgets the browser's session and returns it, or nil. Only one caller gets it.
func (s *Sessions[T]) End(r *http.Request) *T {
	value, _ := s.values.LoadAndDelete(s.id(r))
	session, _ := value.(*T)
	return session
}

func (s *Sessions[T]) id(r *http.Request) string {
	cookie, err := r.Cookie(s.Cookie)
	if err != nil {
		return ""
	}
	return cookie.Value
}
