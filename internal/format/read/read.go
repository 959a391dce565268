// Package read loads points from the files that people have.
//
// It tells a file's format (format.go), which offers named, typed columns and
// decodes the chosen ones. Package columns chooses them. In the same way for all formats,
// convert.go reads geometries and angles, validate.go checks the values, and earth.go
// turns a scan's degrees into metres. Other columns are read beside the coordinates (values.go), and
// may choose the rows (filter.go). The like files of a folder or a glob (list.go) are decoded as one (file_set.go).
package read

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// Reader streams the rows of one file, or of a set of like files. It is not safe for concurrent use.
// Errors for bad input wrap [sdk.ErrInvalid], and name the file, line and column.
type Reader struct {
	ctx context.Context
	// For a single file, input is that file and set is nil. For a folder or a glob, set opens the
	// files and input holds only the name.
	input *decode.Input
	set   *fileSet
	// section, unless nil, is the frame or the file that is read.
	section *Section
	decoder decode.Decoder
	schema  decode.Schema
	chosen  columns.Choice
	// rows counts the rows read so far. Of those, skipped were invalid, and omitted were excluded by
	// their format. omittedAs is what messages call the latter.
	rows, skipped, omitted int64
	omittedAs              string
	// skippedIn names the files that had invalid rows.
	skippedIn []string
	err       error // what ended the rows
	copied    bool
	// lengths says which heights to convert as they are read.
	lengths columns.Lengths
	// totals is set for a source of several files.
	totals *totalsWatch
	// budget is set for a source. Batches of queries have a bounded size, and need none.
	budget *budget

	// side is set if there are values or a filter. It lies beneath converter, if there is one.
	side      *sideDecoder
	converter *converter
	values    []*sideColumn
	filter    *rowFilter
	// marks tells which rows of the latest take stay.
	marks   []bool
	isTable bool
}

// ErrNoRows is the cause where data cannot be opened because it is empty.
var ErrNoRows = decode.Invalid("it holds no rows of data")

var errTooManyRows = decode.Invalid("it has more than the limit of %d rows", sdk.MaxRows)

// Open reads the start of a file and chooses its columns. ctx governs all later
// reading too. Only a file of queries may have no rows.
func Open(ctx context.Context, opts Options) (*Reader, error) {
	r := &Reader{ctx: ctx, input: &decode.Input{Name: opts.Path}, copied: opts.Copied, isTable: opts.Table != nil}
	var err error
	if r.filter, err = newRowFilter(opts); err != nil {
		return nil, err
	}
	if r.filter != nil {
		opts.tested = r.filter.Columns()
	}
	switch {
	case opts.Table != nil:
	case opts.Section != nil:
		err = r.openSection(opts)
	case opts.First != "":
		r.set, err = openFiles(ctx, opts, statFiles([]string{opts.Path}))
	case IsSet(opts.Path):
		r.set, err = openSet(ctx, opts)
	default:
		r.input, err = opts.openInput(ctx)
	}
	if err != nil {
		return nil, err
	}
	if err := r.start(opts); err != nil {
		_ = r.Close()
		return nil, r.explain(err)
	}
	if r.filter != nil && opts.survey == nil {
		if err := r.settleStatistics(ctx, opts); err != nil {
			_ = r.Close()
			return nil, err
		}
	}
	return r, nil
}

// file returns the input that the latest rows came from.
func (r *Reader) file() *decode.Input {
	if r.set != nil && r.set.current != nil {
		return r.set.current.input
	}
	return r.input
}

func (r *Reader) start(opts Options) (err error) {
	choose := columns.Choose
	if table := opts.Table; table != nil {
		r.decoder, r.schema, choose = &tableDecoder{table: table.Columns}, table.schema(), table.choose
	} else if r.set != nil {
		r.decoder, r.schema = r.set, r.set.schema
	} else if r.section != nil {
		if r.decoder, r.schema, err = openFrame(r.input.Name, r.section.frame, opts); err != nil {
			return err
		}
	} else if r.decoder, r.schema, err = openFormat(r.input, opts); err != nil {
		return err
	}
	if err := decode.CheckFrame(r.decoder, opts.Frame); err != nil && r.set == nil { // A set has checked each file.
		return err
	}
	hasModel := r.set != nil && r.set.first != ""
	if len(r.schema.Fields) == 0 || r.schema.Empty && opts.Like == nil && !hasModel {
		return ErrNoRows
	}
	if r.set != nil && r.set.keys != nil {
		opts = r.addPartitions(opts)
	}
	keep, namesFiles := opts.Keep, opts.keepsFile() && !hasFileColumn(r.schema)
	if namesFiles {
		opts = opts.withoutFileColumn()
	}
	if opts.Table == nil && !hasFileColumn(r.schema) {
		opts.By = slices.DeleteFunc(slices.Clone(opts.By), isFileColumn)
	}
	if r.chosen, err = choose(r.schema, opts.request()); err != nil {
		return err
	}
	if opts.Table != nil && opts.Table.givesLengths(opts) {
		r.chosen.Layout.Lengths = opts.Table.lengthsFor(opts)
	} else if !opts.everything {
		r.lengths = r.chosen.Layout.Lengths
	}
	if opts.everything {
		r.chosen.Keep, r.chosen.MetresPerHeight = r.schema.OwnFields(), 0
	}
	if err := r.addSideDecoder(opts); err != nil {
		return err
	}
	if r.chosen.Readings != nil {
		r.converter = newConverter(r.decoder, r.chosen)
		r.converter.skipInvalid = r.converter.skipInvalid || r.side != nil // See [Reader.causeOf].
		r.decoder = r.converter
	}
	if r.set != nil && len(r.set.withRows) > 1 && opts.Like == nil && !opts.everything {
		r.totals, r.chosen = new(totalsWatch), r.chosen.WithSamples(nil)
	}
	if namesFiles && !opts.everything {
		r.addFileColumn(keep)
	}
	if namesFiles && opts.Replay != nil {
		opts.Replay.namesFiles.Store(true)
	}
	return nil
}

// addSideDecoder reads the columns that the options ask for beside the coordinates, if there are any.
func (r *Reader) addSideDecoder(opts Options) error {
	if r.filter == nil && len(opts.Values)+len(opts.Texts)+len(opts.Keys) == 0 {
		return nil
	}
	r.side = &sideDecoder{Decoder: r.decoder, skipInvalid: opts.SkipInvalid}
	r.decoder = r.side
	if err := r.addValues(opts); err != nil || r.filter == nil {
		return err
	}
	return r.addFilterColumns()
}

// Notes returns what the user should know about the rows read so far.
func (r *Reader) Notes() []setting.Message {
	notes := slices.Clone(r.input.Notes)
	if r.set != nil {
		notes = slices.Concat(r.set.overview, r.set.notes.lines())
	}
	where := ""
	if r.set != nil && len(r.set.all) > 1 && r.skipped > 0 {
		where = ", in " + someOf(r.skippedIn)
	}
	if r.skipped == 1 {
		notes = append(notes, "skipped 1 invalid row"+where)
	} else if r.skipped > 1 {
		notes = append(notes, fmt.Sprintf("skipped %d invalid rows%s", r.skipped, where))
	}
	if r.omitted > 0 {
		notes = append(notes, fmt.Sprintf("left out %s: %d of %d rows; the rest keep their numbers", r.omittedAs, r.omitted, r.rows))
	}
	notes = append(notes, r.chosen.Layout.Notes()...)
	messages := setting.PlainAll(notes)
	if r.filter != nil {
		messages = append(messages, r.filter.note())
	}
	if r.chosen.GuessedEncoding.Load() {
		messages = append(messages, setting.Messagef("its text is not UTF-8, and was read as Windows-1252; %s names another", setting.Encoding))
	}
	return messages
}

// Warnings returns the reasons to doubt that the chosen coordinates are those meant. Reading a source to its end may add to them.
func (r *Reader) Warnings() []setting.Message { return r.chosen.Warnings }

// Span returns how many row numbers have been used so far, including those of skipped and omitted
// rows.
func (r *Reader) Span() int64 { return r.rows }

// Layout returns what was chosen.
func (r *Reader) Layout() columns.Layout { return r.chosen.Layout }

// Skip passes over at most n rows, as many as the format can without reading them, and [Reader.Span] then
// says how many. It comes before any row is read, and does nothing unless [Options.First] was given or the path is a set.
func (r *Reader) Skip(n int64) (err error) {
	if r.set != nil && n > 0 {
		r.rows, err = r.set.skip(n)
	}
	return err
}

// Next returns n rows, or the last few, and then [io.EOF]. The caller owns the batch.
func (r *Reader) Next(n int) (decode.Batch, error) {
	if n < 1 {
		return decode.Batch{}, errors.New("a batch needs at least one row")
	}
	batch := r.newBatch()
	if err := r.fill(&batch, n); err != nil {
		return decode.Batch{}, err
	}
	if batch.Len() == 0 {
		return decode.Batch{}, io.EOF
	}
	return batch, nil
}

// newBatch returns an empty batch that starts at the next row.
func (r *Reader) newBatch() decode.Batch {
	batch := r.chosen.NewBatch()
	batch.First, batch.Values = r.rows, r.emptyValues()
	if r.section != nil {
		batch.Rows = []int64{} // A section's rows do not count from 0.
	}
	return batch
}

// fill extends batch until it has n rows or the file ends, which is no error.
func (r *Reader) fill(batch *decode.Batch, n int) error {
	wasReading := r.err == nil
	for batch.Len() < n && r.err == nil {
		r.err = r.extend(batch, n)
	}
	// If the file has changed, say that, rather than the bad row or early end that the change caused.
	if err := r.file().CheckUnchanged(); err != nil && wasReading {
		r.err = r.explain(err)
	}
	if r.err == io.EOF {
		return nil
	}
	return r.err
}

// extend adds a block of valid rows to batch, which may reach n rows.
func (r *Reader) extend(batch *decode.Batch, n int) error {
	if err := r.ctx.Err(); err != nil {
		return err
	}
	ready, expected, err := r.decoder.Advance(&r.chosen.Selection)
	if err != nil {
		return r.explain(err)
	}
	have := batch.Len()
	count := min(ready, n-have)
	if r.rows+int64(count) > sdk.MaxRows {
		return r.explainWhole(errTooManyRows)
	}
	if err := r.reserve(batch, have+count, have+min(expected, n-have)); err != nil {
		return r.explainWhole(err)
	}
	if err := r.decoder.Take(batch, count); err != nil {
		return r.explain(err)
	}
	if err := r.validateRows(batch, have); err != nil {
		return r.explain(err)
	}
	if r.chosen.MetresPerHeight != 0 {
		toEarthCentred(batch.Points.Slice(have, batch.Len()), r.chosen.MetresPerHeight)
	}
	r.lengths.ScaleHeights(batch.Points.Slice(have, batch.Len()))
	if r.totals != nil {
		r.watchTotals(batch, have)
	}
	r.rows += int64(count)
	if r.section != nil {
		r.numberInWhole(batch, have)
	}
	if r.budget == nil {
		return nil
	}
	if err := r.budget.checkProgress(batch, have); err != nil {
		return r.explainWhole(err)
	}
	return nil
}

// reserve makes room in batch for need rows, given that about expected will come.
func (r *Reader) reserve(batch *decode.Batch, need, expected int) error {
	rows := batch.CapacityFor(need, expected)
	switch {
	case rows == 0:
	case r.budget == nil:
		batch.Grow(rows)
	default:
		return r.budget.grow(batch, need, rows)
	}
	return nil
}

// Close releases the file. It leaves Stdin open.
func (r *Reader) Close() error {
	if r.err == os.ErrClosed {
		return nil
	}
	r.err = os.ErrClosed
	if r.set != nil {
		r.set.close()
	}
	return r.input.Close()
}
