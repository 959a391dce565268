package launch

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/hashicorp/go-hclog"
)

const (
	// maxLine is how much of a line is read; the rest is dropped.
	maxLine = 64 << 10
	// An error shows tailLines of the log, each cut to tailWidth bytes.
	tailLines = 8
	tailWidth = 300
)

// stackTrace matches the line after which a crashing Go program prints only stacks.
var stackTrace = regexp.MustCompile(`^(goroutine \d+ .*\]|runtime stack):$`)

// pluginLog passes a plugin's output to the host's logger, and keeps its last lines for errors.
type pluginLog struct {
	logger hclog.Logger

	mu           sync.Mutex
	tail         []string
	inStackTrace bool
}

func newPluginLog(spec Spec) *pluginLog {
	if spec.Logger == nil {
		return &pluginLog{logger: hclog.NewNullLogger()}
	}
	return &pluginLog{logger: spec.Logger.Named(spec.Name)}
}

// writer returns a writer for one stream of output.
func (l *pluginLog) writer() *lineWriter { return &lineWriter{take: l.take} }

func (l *pluginLog) take(line string) {
	var fields map[string]any
	decoder := json.NewDecoder(strings.NewReader(line))
	decoder.UseNumber()
	_ = decoder.Decode(&fields) // A line that is not JSON leaves fields empty, and is logged as plain text.
	message, structured := fields["@message"].(string)
	if !structured {
		l.logger.Debug(printable(line))
		l.remember(line, false)
		return
	}
	name, _ := fields["@level"].(string)
	level := hclog.LevelFromString(name)
	if level == hclog.NoLevel || level == hclog.Off {
		level = hclog.Debug
	}
	var pairs []any
	line = message
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if !strings.HasPrefix(key, "@") {
			pairs, line = append(pairs, key, fields[key]), fmt.Sprintf("%s %s=%v", shortened(line), key, fields[key])
		}
	}
	l.logger.Log(level, printable(message), pairs...)
	if level > hclog.Debug {
		l.remember(line, true)
	}
}

// remember keeps a line for errors. It skips a stack trace, which would push out the cause above it.
func (l *pluginLog) remember(line string, structured bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.inStackTrace = !structured && (l.inStackTrace || stackTrace.MatchString(line))
	if !l.inStackTrace && strings.TrimSpace(line) != "" {
		l.tail = append(l.tail[max(0, len(l.tail)-tailLines+1):], printable(shortened(line)))
	}
}

// attach adds the last lines to err.
func (l *pluginLog) attach(err error) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.tail) == 0 {
		return err
	}
	return fmt.Errorf("%w; its last log lines:\n  %s", err, strings.Join(l.tail, "\n  "))
}

func shortened(line string) string {
	if len(line) <= tailWidth {
		return line
	}
	return line[:tailWidth] + "..."
}

// printable replaces control characters, so that a plugin's output cannot send escape sequences to the terminal.
func printable(line string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, line)
}

// lineWriter cuts one stream into lines.
type lineWriter struct {
	take    func(line string)
	pending []byte
}

func (w *lineWriter) Write(p []byte) (int, error) {
	for piece := range bytes.Lines(p) {
		w.pending = append(w.pending, piece[:min(len(piece), maxLine-len(w.pending))]...)
		if piece[len(piece)-1] == '\n' {
			w.flush()
		}
	}
	return len(p), nil
}

// flush passes on a line that has not ended.
func (w *lineWriter) flush() {
	if len(w.pending) > 0 {
		w.take(strings.TrimRight(string(w.pending), "\r\n"))
		w.pending = w.pending[:0]
	}
}
