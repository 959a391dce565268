package plugin

import (
	"io"
	"log/slog"
)

// newLogger writes hclog's JSON. It writes every level, as the host chooses what to show.
func newLogger(w io.Writer) *slog.Logger {
	return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: slog.LevelDebug, ReplaceAttr: renameForHost}))
}

func renameForHost(groups []string, attr slog.Attr) slog.Attr {
	if len(groups) > 0 {
		return attr
	}
	// The types tell slog's own attributes from an author's of the same name.
	switch value := attr.Value.Any().(type) {
	case slog.Level:
		if attr.Key == slog.LevelKey {
			return slog.String("@level", levelName(value))
		}
	case string:
		if attr.Key == slog.MessageKey {
			attr.Key = "@message"
		}
	default:
		if attr.Key == slog.TimeKey && attr.Value.Kind() == slog.KindTime {
			return slog.String("@timestamp", attr.Value.Time().Format("2006-01-02T15:04:05.000000Z07:00"))
		}
	}
	return attr
}

func levelName(level slog.Level) string {
	switch {
	case level >= slog.LevelError:
		return "error"
	case level >= slog.LevelWarn:
		return "warn"
	case level >= slog.LevelInfo:
		return "info"
	}
	return "debug"
}
