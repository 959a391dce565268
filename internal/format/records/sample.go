package records

import (
	"io"

	"github.com/geohost/geohost/internal/format/decode"
)

// maxSampledCells bounds the cost of a sample of wide records.
const maxSampledCells = 1 << 13

// SampleSize returns how many records to sample for a schema with the given number of fields.
func SampleSize(fields int) int { return min(decode.SampleRows, maxSampledCells/max(fields, 1)) }

// sample fills each field's Sample from the first records, without advancing r. It stops at a
// fault, which reading will report.
func (r *Table) sample(fields []decode.Field) {
	rest := io.NewSectionReader(r.Section, r.Section.Size()-r.left(), r.left())
	ahead := Table{File: NewFile(rest), Properties: r.Properties, ASCII: r.ASCII, Count: r.Count}
	if ahead.Start() != nil {
		return
	}
	for range SampleSize(len(fields)) {
		if ahead.Next() != nil {
			return
		}
		for i := range fields {
			fields[i].Sample = append(fields[i].Sample, ahead.Text(i))
		}
	}
}
