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
	if !exists(path) {
		t.Log(path, "is absent")
		absent(t, "other tools' sample files are not in ../shared; they are no part of the project")
	}
	return path
}

// absent skips a test that lacks something from outside the project, or fails it where CI is set.
func absent(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatalf("CI skips nothing, but %s", reason)
	}
	t.Skip(reason)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
