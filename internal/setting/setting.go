// Package setting lets a message mention a setting without knowing what its reader calls it.
//
// The same setting is --weight-col on the command line, weight_col in a pipeline and weight_col= in Python. Code that
// finds a fault passes a [Name] as an argument of its message, and the program that shows the message chooses the
// [Spelling]. Only arguments are spelled, so text from a user or a file is never rewritten, whatever it looks like.
package setting

import "context"

// Spelling is a way to name the settings.
type Spelling int

// The spellings. Flags is the one that the Error and String methods use.
const (
	Flags     Spelling = iota // --metric geo
	Keys                      // `metric: geo`
	Arguments                 // metric="geo"
	spellings
)

type spellingKey struct{}

// WithSpelling returns a context whose notes name the settings in the given way.
func WithSpelling(ctx context.Context, s Spelling) context.Context {
	return context.WithValue(ctx, spellingKey{}, s)
}

// SpellingOf returns the spelling of a context's notes, which is [Flags] unless another was chosen.
func SpellingOf(ctx context.Context) Spelling {
	s, _ := ctx.Value(spellingKey{}).(Spelling)
	return s
}
