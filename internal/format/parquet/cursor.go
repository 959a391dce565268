package parquet

import (
	"fmt"
	"io"
	"time"

	"github.com/parquet-go/parquet-go"
)

// cursor is a cursor down a leaf column, through all row groups.
type cursor struct {
	parquet.LeafColumn
	unsigned bool
	// decimal tells that values are whole numbers of 10^-scale.
	decimal bool
	scale   int
	// tick, unless 0, tells that values count so long from 1970, and layout is how they are written.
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

func (c *cursor) refill(file *parquet.File) {
	if c.values == nil {
		c.values = make([]parquet.Value, 256)
	}
	if c.values = c.values[:0]; c.reader != nil {
		n, err := c.reader.ReadValues(c.values[:cap(c.values)])
		if c.values = c.values[:n]; n > 0 {
			return
		} else if err != io.EOF {
			panic(fmt.Sprint("a page holds no values: ", err))
		}
		parquet.Release(c.page)
		c.reader = nil
	}
	if c.pages == nil {
		if c.group == len(file.RowGroups()) {
			panic("it holds fewer rows than it claims")
		}
		c.pages, c.group = file.RowGroups()[c.group].ColumnChunks()[c.ColumnIndex].Pages(), c.group+1
	}
	page, err := c.pages.ReadPage()
	if err == io.EOF {
		c.pages = must[parquet.Pages](nil, c.pages.Close())
		return
	}
	c.page, c.reader = page, must(page, err).Values()
}
