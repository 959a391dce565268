package read

import (
	"io"
	"math"

	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/memory"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// This file reads a source, which unlike queries must fit in memory and is reviewed as a whole.

const (
	// headCoords is the most coordinates in a source that is too small to be worth streaming.
	headCoords = 1 << 22
	// partCoords is the most coordinates in each later part of a stream: few enough to stay in cache
	// until they are sent.
	partCoords = 1 << 18
)

// All returns the remaining rows, which may be none. It fails if they do not
// fit in memory, and does so at once where the file says how many they are.
func (r *Reader) All() (decode.Batch, error) { return r.Rest(r.newBatch()) }

// Head is [Reader.All] for a source that may be streamed. Of a large one it returns only
// the first rows, and true. The caller then gives those to [Reader.Rest] or [Reader.Stream].
func (r *Reader) Head() (head decode.Batch, more bool, err error) {
	if err := r.setBudget(passedOn, 0); err != nil {
		return decode.Batch{}, false, err
	}
	head = r.newBatch()
	if err := r.fill(&head, headCoords/head.Points.Dim); err != nil {
		return decode.Batch{}, false, err
	}
	// Do not stream under a limit on address space. The limit applies to each process separately, so
	// streaming saves nothing, and only this process can check it before memory runs out.
	if r.err == nil && !memory.AddressesRunOutFirst() {
		return head, true, nil
	}
	head, err = r.Rest(head)
	return head, false, err
}

// Rest returns head with all the remaining rows added.
func (r *Reader) Rest(head decode.Batch) (decode.Batch, error) {
	holding := heldAlone
	if r.copied {
		holding = heldAndCopied
	}
	if err := r.setBudget(holding, head.Len()); err != nil {
		return decode.Batch{}, err
	}
	if err := r.fill(&head, math.MaxInt); err != nil {
		return decode.Batch{}, err
	}
	if head.Len() == 0 {
		return head, r.markEmptySection(r.emptyError())
	}
	outline := r.chosen.NewOutline(head.Len())
	outline.Add(&head)
	r.review(outline)
	return head, nil
}

// Stream emits head and then the remaining rows, in parts. Each is valid until the next emit returns, and
// once one has row numbers, all have. It returns the numbers, kept text and values of all the rows, and nothing else of them.
func (r *Reader) Stream(head decode.Batch, emit func(sdk.Items) error) (decode.Batch, error) {
	outline := r.chosen.NewOutline(max(head.Len(), int(r.StatedRows())))
	labels := decode.Batch{First: head.First, Kept: make([]sdk.Strings, len(head.Kept))}
	labels.Points.Dim, labels.Values = head.Points.Dim, r.emptyValues()
	part, spare := head, r.newBatch()
	for part.Len() > 0 {
		outline.Add(&part)
		appendLabels(&labels, &part)
		if err := emit(part.Items); err != nil {
			return decode.Batch{}, err
		}
		r.budget.passed += part.Len()
		part, spare = spare, part
		part.Clear()
		part.First, part.Rows, part.Values = r.rows, part.Rows[:0], r.emptyValues()
		if labels.Rows != nil && part.Rows == nil {
			part.Rows = []int64{}
		}
		if err := r.fill(&part, PartRows(part.Points.Dim)); err != nil {
			return decode.Batch{}, err
		}
	}
	r.review(outline)
	return labels, nil
}

// Scan emits the remaining rows in parts and holds none, so they need not fit in memory. It reviews them as a source.
func (r *Reader) Scan(emit func(decode.Batch)) error {
	var outline *columns.Outline
	for {
		part, err := r.Next(PartRows(r.chosen.Layout.Dim))
		if err == io.EOF {
			break
		}
		if err != nil {
			return err
		}
		if outline == nil {
			outline = r.chosen.NewOutline(max(part.Len(), int(r.StatedRows())))
		}
		outline.Add(&part)
		emit(part)
	}
	if outline != nil {
		r.review(outline)
	}
	return nil
}

// PartRows returns how many rows of a dimension make one part of a stream.
func PartRows(dim int) int { return partCoords / dim }

// appendLabels adds a part's row numbers and kept text to those of the parts before it.
func appendLabels(labels, part *decode.Batch) {
	if part.Rows != nil && labels.Rows == nil {
		for row := labels.First; row < part.First; row++ {
			labels.Rows = append(labels.Rows, row)
		}
	}
	labels.Rows = append(labels.Rows, part.Rows...)
	for i, column := range part.Kept {
		labels.Kept[i] = append(labels.Kept[i], column...)
	}
	for i, column := range part.Values {
		labels.Values[i] = appendColumn(labels.Values[i], column)
	}
}

// StatedRows returns how many rows the file says that it has, or 0.
// It is 0 too where any number of them may turn out to be invalid or be filtered out, and take no memory.
func (r *Reader) StatedRows() int64 {
	if r.chosen.SkipInvalid || r.filter != nil {
		return 0
	}
	return r.schema.Rows
}

// setBudget starts to watch the memory, and refuses a file that says it has too many rows. inMemory
// is the number of rows that have been read already.
func (r *Reader) setBudget(holding holding, inMemory int) error {
	r.budget = newBudget(&r.chosen.Selection, holding)
	if r.StatedRows() > sdk.MaxRows {
		return r.explainWhole(errTooManyRows)
	}
	if err := r.budget.checkTotal(inMemory + int(r.StatedRows()-r.rows)); err != nil {
		return r.explainWhole(err)
	}
	return nil
}

// emptyError returns an error if a file had rows, but none is left.
func (r *Reader) emptyError() error {
	switch {
	case r.skipped > 0 && r.skipped+r.omitted == r.rows:
		return r.explainWhole(decode.Invalid("every row is invalid; run without %s to see why", setting.SkipInvalid))
	case r.omitted > 0 && r.omitted == r.rows:
		return r.explainWhole(decode.Invalid("it holds only %s, which are left out", r.omittedAs))
	case r.filter != nil && r.filter.emptyError() != nil:
		return r.explainWhole(r.filter.emptyError())
	}
	return nil
}

func (r *Reader) review(outline *columns.Outline) {
	r.chosen.Warnings = append(r.chosen.Warnings, r.chosen.Review(outline)...)
	if r.totals != nil {
		r.chosen.Warnings = append(r.chosen.Warnings, r.totals.warnings()...)
	}
}
