package main

import (
	"io"
	"net"
	"strings"
	"testing"
)

func TestOnlyTheTokenIsServed(t *testing.T) {
	token := strings.Repeat("t", tokenSize)
	var port strings.Builder
	greet := func(conn io.ReadWriteCloser) {
		_, _ = io.WriteString(conn, "served") // The client sees whether it arrives.
		_ = conn.Close()
	}
	if err := listenOnLoopback(strings.NewReader(token), &port, greet); err != nil {
		t.Fatal(err)
	}
	for given, want := range map[string]string{token: "served", token[1:] + "x": ""} {
		conn, err := net.Dial("tcp4", "127.0.0.1:"+strings.TrimSpace(port.String()))
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		if _, err := io.WriteString(conn, given); err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(conn); err != nil || string(got) != want {
			t.Errorf("the token %q got %q, %v", given, got, err)
		}
	}
}
