package read

import (
	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// totalsWatch looks for a row of totals in each file of a set, since each may have its own.
type totalsWatch struct {
	// file is the file being read. choice is the set's choice with that file's samples, and outline
	// summarises its rows.
	file    *openFile
	choice  columns.Choice
	outline *columns.Outline
	// warning is about the first of the files that seem to have such a row.
	warning setting.Message
	files   []string
}

// watchTotals takes in the rows of batch from row from on, which are those of the latest take.
func (r *Reader) watchTotals(batch *decode.Batch, from int) {
	w, file := r.totals, r.set.current
	if file != w.file {
		w.finishFile()
		samples := make([][]string, len(r.schema.Fields))
		for field, own := range file.fields {
			samples[field] = file.schema.Fields[own].Sample
		}
		w.file, w.choice = file, r.chosen.WithSamples(samples)
		w.outline = w.choice.NewOutline(int(file.schema.Rows))
		w.outline.Start = r.rows
	}
	taken := decode.Batch{Items: sdk.Items{Points: batch.Points.Slice(from, batch.Len())}, First: r.rows}
	if batch.Rows != nil {
		taken.Rows = batch.Rows[from:]
	}
	w.outline.Add(&taken)
}

func (w *totalsWatch) finishFile() {
	if w.file == nil {
		return
	}
	if warning := w.choice.Totals(w.outline); !warning.IsEmpty() {
		if w.files == nil {
			w.warning = warning
		}
		w.files = append(w.files, w.file.path)
	}
	w.file = nil
}

// warnings returns at most one, once all rows have been read.
func (w *totalsWatch) warnings() []setting.Message {
	w.finishFile()
	if w.files == nil {
		return nil
	}
	warning := setting.Messagef("in %s, %s", decode.Printable(w.files[0]), w.warning)
	if len(w.files) > 1 {
		warning = setting.Messagef("%s; likewise in %s", warning, someOf(w.files[1:]))
	}
	return []setting.Message{warning}
}
