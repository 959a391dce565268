package sdk

import (
	"context"

	"github.com/geohost/geohost/internal/setting"
)

// Reporter receives what long work has to tell its user. Its methods are safe for concurrent use.
type Reporter interface {
	// Note passes on a remark about the result, such as why an algorithm stopped early.
	Note(text string)
	// Progress tells that a stage has done so much of its total.
	Progress(stage string, done, total int64)
}

type reporterKey struct{}

// WithReporter returns a context whose notes and progress go to r. The host sets
// one on every call into a plugin; without one, they are dropped.
func WithReporter(ctx context.Context, r Reporter) context.Context {
	return context.WithValue(ctx, reporterKey{}, r)
}

// Notef tells the user something about the result.
func Notef(ctx context.Context, format string, args ...any) {
	if r, ok := ctx.Value(reporterKey{}).(Reporter); ok {
		r.Note(setting.Messagef(format, args...).In(setting.SpellingOf(ctx)))
	}
}

// Progress tells the user how far a stage has come. It is cheap enough to call every millisecond.
func Progress(ctx context.Context, stage string, done, total int64) {
	if r, ok := ctx.Value(reporterKey{}).(Reporter); ok {
		r.Progress(stage, done, total)
	}
}
