// Command go-tls holds one value. It answers a write once its peer has the value too, which it
// sends there over TLS. Each end verifies the other's certificate.
package main

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"flag"
	"io"
	"log"
	"net/http"
	"path/filepath"
	"sync/atomic"
)

var value atomic.Pointer[[]byte]

// The nodes share one certificate, which is also the only one that they trust.
func loadTLS(folder string) *tls.Config {
	pair, err := tls.LoadX509KeyPair(filepath.Join(folder, "cert.pem"), filepath.Join(folder, "key.pem"))
	if err != nil {
		log.Fatal(err)
	}
	own, err := x509.ParseCertificate(pair.Certificate[0])
	if err != nil {
		log.Fatal(err)
	}
	trusted := x509.NewCertPool()
	trusted.AddCert(own)
	return &tls.Config{
		Certificates: []tls.Certificate{pair},
		RootCAs:      trusted,
		ClientCAs:    trusted,
		ClientAuth:   tls.RequireAndVerifyClientCert,
	}
}

func store(writer http.ResponseWriter, request *http.Request) bool {
	body, err := io.ReadAll(request.Body)
	if err != nil {
		http.Error(writer, err.Error(), http.StatusBadRequest)
		return false
	}
	value.Store(&body)
	return true
}

func main() {
	peer := flag.String("peer", "", "the other node's host")
	folder := flag.String("certificates", "", "the folder of cert.pem and key.pem")
	flag.Parse()
	value.Store(new([]byte))
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: loadTLS(*folder)}}

	http.HandleFunc("GET /", func(writer http.ResponseWriter, _ *http.Request) {
		_, _ = writer.Write(*value.Load())
	})
	http.HandleFunc("PUT /", func(writer http.ResponseWriter, request *http.Request) {
		if !store(writer, request) {
			return
		}
		response, err := client.Post("https://"+*peer+":8443/", "text/plain", bytes.NewReader(*value.Load()))
		if err != nil {
			http.Error(writer, err.Error(), http.StatusBadGateway)
			return
		}
		_ = response.Body.Close()
		writer.WriteHeader(response.StatusCode)
	})
	forPeers := &http.Server{
		Addr:      ":8443",
		TLSConfig: loadTLS(*folder),
		Handler:   http.HandlerFunc(func(writer http.ResponseWriter, request *http.Request) { store(writer, request) }),
	}
	go func() { log.Fatal(forPeers.ListenAndServeTLS("", "")) }()
	log.Fatal(http.ListenAndServe(":8000", nil))
}
