package readtest

import (
	"os"
	"path/filepath"
	"testing"
)

// Shared returns a path in the folder of other people's files, which lies beside the checkout and is
// no part of the project. If the path is absent the test skips, or fails where CI is set.
func Shared(t testing.TB, path string) string {
	t.Helper()
	root, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for !exists(filepath.Join(root, "go.mod")) && root != filepath.Dir(root) {
		root = filepath.Dir(root)
	}
	path = filepath.Join(root, "..", "shared", path)
	if exists(path) {
		return path
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%s is absent, and CI skips nothing", path)
	}
	t.Skipf("%s is absent: other people's files are no part of the project", path)
	return ""
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
