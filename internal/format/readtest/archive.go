package readtest

import (
	"archive/zip"
	"strings"
)

// Archive returns a zip archive, given the name and then the content of each member.
func Archive(members ...string) string {
	var out strings.Builder
	w := zip.NewWriter(&out)
	for i := 0; i < len(members); i += 2 {
		member, err := w.Create(members[i])
		if err != nil {
			panic(err)
		}
		_, _ = member.Write([]byte(members[i+1])) // Memory takes every write.
	}
	_ = w.Close()
	return out.String()
}
