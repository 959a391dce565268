package json

import (
	"bytes"
	"io"
	"slices"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/geohost/geohost/internal/format/decode"
)

// readAhead samples the first rows. If they belong to a longer collection that has not yet named a
// reference system, it looks for one at the end of the file, and then samples again from the start.
func readAhead(in *decode.Input, opts decode.Options) (*jsonRows, error) {
	start := func(source io.Reader) *jsonRows {
		lines := slices.Contains(lineExtensions, in.Extension)
		j := &jsonRows{parser: newParallelParser(source, lines, opts.SkipInvalid), columns: map[string]int{}, unseen: map[int]bool{}}
		j.parser.survey = newSurvey()
		j.sample()
		return j
	}
	source := &recorder{Reader: in.Reader, seen: new(bytes.Buffer)}
	j := start(source)
	seen := source.seen
	source.seen = nil
	if j.err == nil && j.parser.within == '{' && outerReference(j.parser.outerMembers).name == "" {
		in.Reader = io.MultiReader(seen, in.Reader)
		file, err := in.RandomAccess()
		if err != nil {
			return nil, err
		}
		trailing, err := trailingMembers(file)
		if err != nil {
			return nil, err
		}
		j = start(transform.NewReader(file, unicode.BOMOverride(transform.Nop)))
		j.parser.outerMembers = append(j.parser.outerMembers, trailing...)
	}
	if j.err != nil && j.err != io.EOF {
		return nil, j.err
	}
	return j, nil
}

// recorder copies what is read to seen, unless that is nil.
type recorder struct {
	io.Reader
	seen *bytes.Buffer
}

func (r *recorder) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if r.seen != nil {
		r.seen.Write(p[:n])
	}
	return n, err
}

// sample reads the first rows ahead.
func (j *jsonRows) sample() {
	for cells := 0; len(j.sampled) < sampleRows && (cells < sampleCells || len(j.sampled) < 2) && j.err == nil; {
		var row []jsonCell
		row, j.err = j.parser.next()
		if j.err == nil {
			j.sampled = append(j.sampled, slices.Clone(row))
			cells += len(row)
		}
	}
	p := j.parser
	isOneObject := len(j.sampled) == 1 && j.err == io.EOF && !p.listed && !p.lines && !p.arrays && !p.features
	if isOneObject {
		rows, positional, err := tableBesideGeometry(j.sampled[0])
		j.warnings = orientWarnings(j.sampled[0], rows)
		if err != nil {
			j.err = err
		} else if rows != nil {
			p.outerMembers = j.sampled[0]
			j.sampled, p.arrays = rows, positional
		}
	}
}
