package decode_test

import (
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"

	"github.com/geohost/geohost/internal/format/decode"
)

// counter is a source whose row r holds 10r+f in field f. Row bad holds a word in field 1, and every thousandth is omitted.
type counter struct{ next, rows, bad int }

func (c *counter) Next() error {
	if c.next == c.rows {
		return io.EOF
	}
	c.next++
	return nil
}

func (c *counter) Text(field int) string {
	if c.next-1 == c.bad && field == 1 {
		return "oops"
	}
	return strconv.Itoa(10*(c.next-1) + field)
}

func (c *counter) Number(field int) (float64, bool) {
	x, err := strconv.ParseFloat(c.Text(field), 64)
	return x, err == nil
}

func (c *counter) Place(row int) string  { return decode.RowPlace(row) }
func (c *counter) Omits() (bool, string) { return (c.next-1)%1000 == 0, "holes" }

func (c *counter) Skip(n int64) int64 {
	c.next = int(n)
	return n
}

// decodeAll takes the rows a few at a time, and returns them with the places of those that are omitted.
func decodeAll(d decode.Decoder, skipInvalid bool) (rows decode.Batch, omitted []string, err error) {
	chosen := decode.Selection{Coords: []int{1, 0}, Weight: 2, Radius: 3, Keep: []int{4}, SkipInvalid: skipInvalid, GuessedEncoding: new(atomic.Bool)}
	rows = chosen.NewBatch()
	for {
		ready, _, err := d.Advance(&chosen)
		if err == nil {
			err = d.Take(&rows, min(ready, 700))
		}
		if err != nil {
			return rows, omitted, err
		}
		indices, _ := d.(decode.Omitter).Omitted()
		for _, i := range indices {
			omitted = append(omitted, d.Place(i))
		}
	}
}

func TestRowsKeepTheirValuesAndPlacesAcrossBlocks(t *testing.T) {
	const skipped, count = 5, 4500
	d := decode.ByRows(&counter{rows: count, bad: -1}, count)
	if got := decode.Skip(d, skipped); got != skipped {
		t.Fatalf("skipped %d rows", got)
	}
	rows, omitted, err := decodeAll(d, false)
	if err != io.EOF || rows.Len() != count-skipped || !slices.Equal(omitted, []string{"row 1000", "row 2000", "row 3000", "row 4000"}) {
		t.Fatalf("got %d rows, omitting %q, and %v", rows.Len(), omitted, err)
	}
	for i := range rows.Len() {
		x := float64(10 * (i + skipped))
		if !slices.Equal(rows.Points.At(i), []float64{x + 1, x}) || rows.Weights[i] != x+2 || rows.Radii[i] != x+3 || rows.Kept[0][i] != strconv.Itoa(int(x)+4) {
			t.Fatalf("row %d holds %v, %v, %v and %q", i+skipped, rows.Points.At(i), rows.Weights[i], rows.Radii[i], rows.Kept[0][i])
		}
	}
}

func TestAWordIsAFaultUnlessItsRowIsSkippedOrOmitted(t *testing.T) {
	rows, _, err := decodeAll(decode.ByRows(&counter{rows: 3000, bad: 2500}, 0), false)
	if fault, ok := errors.AsType[*decode.Fault](err); !ok || fault.Place != "row 2500" || fault.Field != 1 || rows.Len() != 2500 {
		t.Errorf("got %v after %d rows", err, rows.Len())
	}
	for bad, skipInvalid := range map[int]bool{2500: true, 2000: false} {
		rows, _, err := decodeAll(decode.ByRows(&counter{rows: 3000, bad: bad}, 0), skipInvalid)
		if err != io.EOF || rows.Len() != 3000 || !math.IsNaN(rows.Points.At(bad)[0]) {
			t.Errorf("with a word in row %d, got %v after %d rows", bad, err, rows.Len())
		}
	}
}

func TestRoomGrowsWithTheRowsReadAndNotWithAClaim(t *testing.T) {
	chosen := decode.Selection{Coords: []int{0, 1}, Weight: decode.NoField, Radius: decode.NoField}
	batch := chosen.NewBatch()
	if got := batch.CapacityFor(10, math.MaxInt32); got < 10 || got > 1<<22 {
		t.Errorf("a claim alone makes room for %d rows", got)
	}
	batch.Points.Coords = []float64{1, 2}
	batch.Grow(batch.CapacityFor(10, 1000))
	if batch.CapacityFor(1000, 1000) != 0 || !slices.Equal(batch.Points.Coords, []float64{1, 2}) || batch.Weights != nil {
		t.Errorf("after growing, the batch is %v with room for %d coordinates", batch, cap(batch.Points.Coords))
	}
}

func TestNullsAreToldFromEmptyText(t *testing.T) {
	cells := []string{"a", decode.Null, ""}
	if absent := decode.TakeNulls(cells, nil); !slices.Equal(absent, []bool{false, true, false}) || cells[1] != "" {
		t.Errorf("got %q, %v", cells, absent)
	}
}
