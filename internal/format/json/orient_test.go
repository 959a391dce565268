package json_test

import (
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

func TestAmbiguousOrientWarns(t *testing.T) {
	for content, want := range map[string]string{
		`{"0":{"0":0,"1":0},"1":{"0":3,"1":4},"2":{"0":6,"1":8}}`: `2 rows of 3 columns, but may as well be the transpose`,
		`{"p":{"0":0,"1":0},"q":{"0":3,"1":4},"r":{"0":6,"1":8}}`: "orient",
		`{"0":{"p":0,"q":3},"1":{"p":0,"q":4},"2":{"p":5,"q":6}}`: "",
		`{"x":{"p":0,"q":3},"y":{"p":0,"q":4}}`:                   "is read as one row",
		`{"a":{"0":0,"1":3,"2":6},"b":{"0":0,"1":4,"2":8}}`:       "",
		`{"x":[0,3],"y":[0,4],"z":[2,2]}`:                         "",
		`{"x":1,"y":2}`:                                           "",
	} {
		readtest.WantWarning(t, content, read.Options{}, want)
	}
}
