package parquet

import (
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
)

// cursorValues is how many values a cursor holds at once.
const cursorValues = 256

// cursor reads a leaf column forwards, through all row groups. It is the [field] of a column with
// one value for each row.
type cursor struct {
	*column

	// groups counts the row groups that it has begun.
	groups int
	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	// widens is true if the current pages come from the [widened] file.
	widens bool
	// values is a buffer of the column's values, starting at index first.
	values []parquet.Value
	first  int64
}

// value returns the value of an index, which is the row unless the column holds lists. It lasts until the next call.
func (c *cursor) value(index int64) parquet.Value {
	if index >= c.first+int64(len(c.values)) && !c.has(index) {
		panic("it holds fewer rows than it claims")
	}
	return c.values[index-c.first]
}

// has reports whether the column has a value of an index.
func (c *cursor) has(index int64) bool {
	for index >= c.first+int64(len(c.values)) {
		if !c.refill() {
			return false
		}
	}
	return true
}

func (c *cursor) number(row int64) (float64, bool) { return c.numberOf(c.value(row)) }

func (c *cursor) text(row int64) string { return c.textOf(c.value(row)) }

func (c *cursor) isNull(row int64) bool { return c.value(row).IsNull() }

// refill replaces the values with the next ones. It leaves none when it has only moved to
// another page or row group, reports false at the column's end, and panics on damage.
func (c *cursor) refill() bool {
	c.first += int64(len(c.values))
	if c.values == nil {
		c.values = make([]parquet.Value, cursorValues)
	}
	c.values = c.values[:0]
	if c.reader != nil {
		n, err := c.reader.ReadValues(c.values[:cap(c.values)])
		c.values = c.values[:n]
		if c.widens {
			narrow(c.values)
		}
		if n > 0 {
			return true
		}
		if err != io.EOF {
			panic(fmt.Sprint("a page holds no values: ", err))
		}
		parquet.Release(c.page)
		c.reader = nil
	}
	if c.pages == nil {
		group := c.firstGroup + c.groups
		if group == len(c.file.RowGroups()) {
			return false
		}
		c.checkSupported(group)
		file := c.file
		if c.widens = hasNarrowDeltas(&file.Metadata().RowGroups[group].Columns[c.index].MetaData); c.widens {
			file = c.wide()
		}
		c.pages = file.RowGroups()[group].ColumnChunks()[c.index].Pages()
		c.groups++
	}
	page, err := c.pages.ReadPage()
	if err == io.EOF {
		c.pages = must[parquet.Pages](nil, c.pages.Close())
		return true
	}
	if errors.Is(err, encoding.ErrNotSupported) {
		panic(c.lacks(fmt.Sprintf("an encoding that is rare for its type (%v)", err)))
	}
	c.page, c.reader = page, must(page, err).Values()
	return true
}

// release gives the cursor's buffers back to the library. The cursor must not be used again.
func (c *cursor) release() {
	if c.reader != nil {
		parquet.Release(c.page)
	}
	if c.pages != nil {
		_ = c.pages.Close() // Nothing was written.
	}
}
