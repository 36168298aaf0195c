// Package web holds what is not about OAuth: settings, listening, replies and sessions.
package web

import (
	"encoding/json"
	"log"
	"net"
	"net/http"
	"net/url"
	"os"
	"time"
)

// Setting reads an environment variable that must be set.
func Setting(name string) string {
	value := os.Getenv(name)
	if value == "" {
		log.Fatalf("Set %s.", name)
	}
	return value
}

// Serve answers on loopback, at the port of appURL, until the process ends.
func Serve(appURL string, routes http.Handler) error {
	address, err := url.Parse(appURL)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", address.Port()))
	if err != nil {
		return err
	}
	log.New(os.Stdout, "", 0).Printf("Listening on %s", appURL)
	server := http.Server{
		Handler:           http.NewCrossOriginProtection().Handler(routes),
		ReadHeaderTimeout: 10 * time.Second,
	}
	return server.Serve(listener)
}

// Reply sends value as JSON.
func Reply(w http.ResponseWriter, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	if err := encoder.Encode(value); err != nil {
		log.Print(err)
	}
}
