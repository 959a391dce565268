package parquet

import (
	"fmt"
	"io"
	"time"

	"github.com/parquet-go/parquet-go"
)

// cursorValues is how many values a cursor holds at once.
const cursorValues = 256

// cursor moves down a leaf column, through all row groups.
type cursor struct {
	parquet.LeafColumn
	unsigned bool
	// decimal tells that values are whole numbers of 10^-scale.
	decimal bool
	scale   int
	// tick is 0 unless the values are times. They then count ticks since 1970, and are written by layout.
	tick   time.Duration
	layout string

	group  int
	pages  parquet.Pages
	page   parquet.Page
	reader parquet.ValueReader
	// values holds those from row first on.
	values []parquet.Value
	first  int64
}

// refill replaces the values with the next ones. It leaves none when it has only moved to
// another page or row group, and panics on damage.
func (c *cursor) refill(file *parquet.File) {
	if c.values == nil {
		c.values = make([]parquet.Value, cursorValues)
	}
	c.values = c.values[:0]
	if c.reader != nil {
		n, err := c.reader.ReadValues(c.values[:cap(c.values)])
		c.values = c.values[:n]
		if n > 0 {
			return
		}
		if err != io.EOF {
			panic(fmt.Sprint("a page holds no values: ", err))
		}
		parquet.Release(c.page)
		c.reader = nil
	}
	if c.pages == nil {
		if c.group == len(file.RowGroups()) {
			panic("it holds fewer rows than it claims")
		}
		c.pages = file.RowGroups()[c.group].ColumnChunks()[c.ColumnIndex].Pages()
		c.group++
	}
	page, err := c.pages.ReadPage()
	if err == io.EOF {
		c.pages = must[parquet.Pages](nil, c.pages.Close())
		return
	}
	c.page, c.reader = page, must(page, err).Values()
}
