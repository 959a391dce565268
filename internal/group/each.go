package group

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/sdk"
)

const (
	// A core takes a span of groups at a time. Many spans even out groups of unequal cost.
	wantedSpans, longestSpan = 256, 64
	// maxNotes is how many different notes of the groups are passed on.
	maxNotes = 3
	// callsPerCore is how many calls about small groups are under way for each core. They then share their
	// system calls and their threads' waking, which cost more than the work itself.
	callsPerCore = 32
	// maxSmallRows is the most rows of a small group. It bounds the memory and the wait of calls that overlap.
	maxSmallRows = 1024
)

// Each calls do for every group, on all cores, and returns the error of the first group that fails, with its name.
// It reports progress by groups, and passes on the groups' notes at the end, each one once.
func (s *Groups) Each(ctx context.Context, do func(ctx context.Context, g int) error) error {
	return s.each(ctx, 1, do)
}

// CallEach is [Groups.Each] for work that another process does. If all the groups are small, many calls overlap.
func (s *Groups) CallEach(ctx context.Context, do func(ctx context.Context, g int) error) error {
	if len(s.Positions(s.Largest())) > maxSmallRows {
		return s.each(ctx, 1, do)
	}
	return s.each(ctx, callsPerCore, do)
}

type withinKey struct{}

// IsWithin reports whether ctx is that of the work on one group, whose own progress nobody sees.
func IsWithin(ctx context.Context) bool { return ctx.Value(withinKey{}) != nil }

func (s *Groups) each(ctx context.Context, perCore int, do func(ctx context.Context, g int) error) error {
	within := context.WithValue(ctx, withinKey{}, true)
	notes := &noteBook{entries: map[string]*noteEntry{}}
	var done atomic.Int64
	err := parallel.Overlapped(ctx, s.Count(), min(s.Count()/(perCore*wantedSpans)+1, longestSpan), perCore, func(from, to int) error {
		for g := from; g < to; g++ {
			if err := do(sdk.WithReporter(within, noteTaker{notes, g}), g); err != nil {
				return fmt.Errorf("in %s: %w", s.Name(g), err)
			}
		}
		sdk.Progress(ctx, "groups", done.Add(int64(to-from)), int64(s.Count()))
		return nil
	})
	if err == nil {
		notes.passOn(ctx, s.Name)
	}
	return err
}

// noteBook collects notes by their text.
type noteBook struct {
	mu      sync.Mutex
	entries map[string]*noteEntry
}

// noteEntry holds the groups that gave a note, and the lowest of them.
type noteEntry struct {
	groups map[int]bool
	first  int
}

// passOn gives the notes in an order that does not depend on which group ran first.
func (b *noteBook) passOn(ctx context.Context, name func(g int) string) {
	texts := slices.SortedFunc(maps.Keys(b.entries), func(x, y string) int {
		return cmp.Or(cmp.Compare(b.entries[x].first, b.entries[y].first), cmp.Compare(x, y))
	})
	for _, text := range texts[:min(len(texts), maxNotes)] {
		if entry := b.entries[text]; len(entry.groups) == 1 {
			sdk.Notef(ctx, "%s (in %s)", text, name(entry.first))
		} else {
			sdk.Notef(ctx, "%s (in %d groups)", text, len(entry.groups))
		}
	}
	if more := len(texts) - maxNotes; more > 0 {
		sdk.Notef(ctx, "further notes on single groups are left out: %d", more)
	}
}

// noteTaker is the [sdk.Reporter] of one group. It drops progress, which would pass for that of the whole.
type noteTaker struct {
	book  *noteBook
	group int
}

func (noteTaker) Progress(string, int64, int64) {}

func (t noteTaker) Note(text string) {
	t.book.mu.Lock()
	defer t.book.mu.Unlock()
	entry := t.book.entries[text]
	if entry == nil {
		entry = &noteEntry{groups: map[int]bool{}, first: t.group}
		t.book.entries[text] = entry
	}
	entry.groups[t.group], entry.first = true, min(entry.first, t.group)
}
