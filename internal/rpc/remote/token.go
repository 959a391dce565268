package remote

import (
	"os"
	"strings"
)

// readToken returns the token in a file, or "" if there is no path. Its errors never quote the token.
func readToken(path string) (string, error) {
	if path == "" {
		return "", nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return "", invalid("the token file cannot be read: %w", err)
	}
	token := strings.TrimSpace(string(text))
	switch {
	case token == "":
		return "", invalid("the token file %s is empty", path)
	case strings.ContainsAny(token, "\r\n"):
		return "", invalid("the token in %s cannot be sent: it has more than one line", path)
	case strings.ContainsFunc(token, func(r rune) bool { return r < ' ' || r > '~' }):
		return "", invalid("the token in %s cannot be sent: gRPC takes only printable ASCII, with no byte-order mark", path)
	}
	return token, nil
}
