package main

import (
	"context"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/term"

	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/setting"
)

// console owns the standard streams. Whatever it writes to standard error is
// plain text, and never collides with the progress bar. It is an [sdk.Reporter].
type console struct {
	// results is standard output.
	results io.Writer
	quiet   bool
	// spelling is how messages name settings: as flags, or as keys once a pipeline is being run.
	spelling setting.Spelling

	mu       sync.Mutex
	messages io.Writer
	// canDraw tells that messages go to a terminal that can show a bar.
	canDraw bool
	// bar is nil while no progress is shown.
	bar *progressBar
}

func newConsole(ctx context.Context, stdout, stderr *os.File) *console {
	c := &console{messages: stderr}
	c.results = &resultWriter{ctx: ctx, file: stdout, console: c, onTerminal: term.IsTerminal(int(stdout.Fd()))}
	c.canDraw = term.IsTerminal(int(stderr.Fd())) && os.Getenv("TERM") != "dumb"
	return c
}

// Write writes whole lines to standard error.
func (c *console) Write(lines []byte) (int, error) {
	var text strings.Builder
	for line := range strings.Lines(string(lines)) {
		text.WriteString(printable(strings.TrimSuffix(line, "\n")) + "\n")
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.bar.erase()
	_, _ = io.WriteString(c.messages, text.String()) // There is nowhere left to report a failure.
	return len(lines), nil
}

// Note writes one line, unless the user asked for quiet and it is no warning.
func (c *console) Note(text string) {
	if !c.quiet || strings.HasPrefix(text, host.WarningPrefix) {
		_, _ = c.Write([]byte("geohost: " + printable(text)))
	}
}

// fail indents an error's further lines, so that text quoted in it cannot pass for a message.
func (c *console) fail(err error) {
	message := strings.ReplaceAll(setting.Of(err).In(c.spelling), "\t", "  ")
	_, _ = c.Write([]byte("geohost: " + strings.ReplaceAll(message, "\n", "\n  ")))
}

// printable escapes whatever a terminal would act on rather than show.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}
