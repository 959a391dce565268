// Package setting lets a message mention a setting without knowing what its reader calls it.
//
// The same setting is --weight-col on the command line, weight_col in a pipeline and weight_col= in Python. Code that
// finds a fault passes a [Name] as an argument of its message, and the program that shows the message chooses the
// [Spelling]. Only arguments are spelled, so text from a user or a file is never rewritten, whatever it looks like.
package setting

import (
	"context"
	"strconv"
	"strings"
)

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

// Name identifies a setting.
type Name int

// The settings that messages mention.
const (
	Cols Name = iota
	Drop
	Keep
	KeepNeighbor
	WeightCol
	RadiusCol
	Metric
	Box
	Units
	SphereRadius
	InputFormat
	Frame
	SkipInvalid
	Delimiter
	Header
	Decimal
	Encoding
	QueryCols
	QueryWeightCol
	QueryRadiusCol
	Out
	Format
	names
)

// table has each setting's flag and its key in a pipeline.
var table = [names]struct{ flag, key string }{
	Cols:           {"--cols", "cols"},
	Drop:           {"--drop", "drop"},
	Keep:           {"--keep", "keep"},
	KeepNeighbor:   {"--keep-neighbor", "keep_neighbor"},
	WeightCol:      {"--weight-col", "weight_col"},
	RadiusCol:      {"--radius-col", "radius_col"},
	Metric:         {"--metric", "metric"},
	Box:            {"--box", "box"},
	Units:          {"--units", "units"},
	SphereRadius:   {"--sphere-radius", "sphere_radius"},
	InputFormat:    {"--input-format", "input_format"},
	Frame:          {"--frame", "frame"},
	SkipInvalid:    {"--skip-invalid", "skip_invalid"},
	Delimiter:      {"--delimiter", "delimiter"},
	Header:         {"--header", "header"},
	Decimal:        {"--decimal", "decimal"},
	Encoding:       {"--encoding", "encoding"},
	QueryCols:      {"--query-cols", "cols"},
	QueryWeightCol: {"--query-weight-col", "weight_col"},
	QueryRadiusCol: {"--query-radius-col", "radius_col"},
	Out:            {"-o", "out"},
	Format:         {"--format", "format"},
}

// Message returns the mention of the setting.
func (n Name) Message() Message {
	row := table[n]
	return n.mention(row.flag, "`"+row.key+"`", row.key+"=")
}

func (n Name) String() string { return table[n].flag }

// To returns the mention of the setting with a value, or with a list of them.
func (n Name) To(values ...string) Message {
	row, value := table[n], strings.Join(values, ",")
	return n.mention(row.flag+" "+value, "`"+row.key+": "+value+"`", row.key+"="+strconv.Quote(value))
}

func (n Name) mention(flag, key, argument string) Message {
	return Message{text: [spellings]string{flag, key, argument}, mentioned: 1 << n}
}
