package awake

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestExpires(t *testing.T) {
	const limit, step = StepsPerLimit * time.Second, time.Second
	for name, c := range map[string]struct {
		// atStep runs after each step, which it is told the number of, and reports whether to restart.
		atStep  func(n int, done chan struct{}) bool
		expires bool
		took    time.Duration
	}{
		"silence":   {func(int, chan struct{}) bool { return false }, true, limit},
		"a restart": {func(n int, _ chan struct{}) bool { return n == 7 }, true, 7*step + limit},
		"done in time": {func(n int, done chan struct{}) bool {
			if n == StepsPerLimit {
				close(done)
			}
			return false
		}, false, limit},
		"a suspension": {func(n int, _ chan struct{}) bool {
			if n == 7 {
				time.Sleep(time.Hour)
			}
			return false
		}, true, time.Hour + limit},
	} {
		synctest.Test(t, func(t *testing.T) {
			began, steps, done := time.Now(), 0, make(chan struct{})
			expired := Expires(limit, done, func() bool {
				steps++
				return c.atStep(steps, done)
			})
			if took := time.Since(began); expired != c.expires || took != c.took {
				t.Errorf("%s: got %v after %v, want %v after %v", name, expired, took, c.expires, c.took)
			}
		})
	}
}
