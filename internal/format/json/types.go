package json

import (
	"encoding/json"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/geohost/geohost/internal/format/decode"
)

// survey holds the keys of some rows in the order in which they came, and the types of their values.
type survey struct {
	keys  []string
	types map[string]decode.Type
}

func newSurvey() *survey { return &survey{types: map[string]decode.Type{}} }

// note records the type of a scalar under its key.
func (s *survey) note(key string, token json.Token) {
	var found decode.Type
	switch token := token.(type) {
	case bool:
		found = decode.Bool
	case json.Number:
		found = decode.TypeOfNumber(string(token))
	case string:
		found = decode.Text
		if slices.ContainsFunc(nonFiniteWords, func(word []byte) bool { return string(word) == token }) {
			found = decode.Float64
		}
	}
	if known, seen := s.types[key]; seen || len(s.types) <= decode.MaxFields {
		s.types[key] = known.Join(found)
	}
}

// surveyFile passes over all the rows, and leaves the input at its start. It stops
// quietly at a fault, which is reported when the rows are read.
func surveyFile(in *decode.Input, opts decode.Options) (*survey, error) {
	file, err := in.RandomAccess()
	if err != nil {
		return nil, err
	}
	fromStart := func() io.Reader {
		return transform.NewReader(io.NewSectionReader(file, 0, file.Size()), unicode.BOMOverride(transform.Nop))
	}
	in.Reader = fromStart()
	p := newParallelParser(fromStart(), slices.Contains(lineExtensions, in.Extension), opts.SkipInvalid)
	p.survey = newSurvey()
	seen := map[string]bool{}
	for row, err := p.next(); err == nil && len(seen) <= decode.MaxFields; row, err = p.next() {
		for _, cell := range row {
			if cell.text != "" && !seen[cell.key] {
				seen[cell.key] = true
				p.survey.keys = append(p.survey.keys, cell.key)
			}
		}
	}
	if p.rows == 1 && !p.features {
		p.survey.keys = nil // The sample saw the only row, which may be a whole table.
	}
	return p.survey, nil
}

// addLateColumns makes a column of each surveyed key that has none.
func (j *jsonRows) addLateColumns(whole *survey) {
	for _, key := range whole.keys {
		name, isProperty := strings.CutPrefix(key, featureProperties)
		switch {
		case !j.parser.features:
			name = key
		case key == j.geometry.axes()[2]:
			name = "z"
		case !isProperty && key != featureID:
			continue
		}
		if slices.Contains(j.names, name) {
			name = key
		}
		j.addColumn(key, name)
	}
}

// setTypes gives the fields the types of the surveyed values. complete tells that those were all of the file's.
func (j *jsonRows) setTypes(fields []decode.Field, found *survey, complete bool) {
	for key, column := range j.columns {
		fields[column].Type = fields[column].Type.Join(found.types[key])
	}
	j.holdsText, j.empty = map[int]bool{}, map[int]bool{}
	for i, field := range fields {
		j.holdsText[i] = field.Type.IsText() || field.Type == decode.Untyped
		// JSON does not tell integers from floats, so a column of whole numbers may hold a fraction after
		// the sample. It stays an integer only if a value is too large for a float64 to hold exactly, as
		// identifiers may be.
		if !complete && field.Type == decode.Int64 && !slices.ContainsFunc(field.Sample, isBeyondFloats) {
			fields[i].Type = decode.Float64
		}
	}
}

func isBeyondFloats(whole string) bool {
	x, _ := strconv.ParseFloat(whole, 64) // A null counts as 0.
	return math.Abs(x) >= 1<<53
}
