package parquet

import (
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"
)

// Arrow takes a column's categories, and their order, from its dictionary pages. No metadata holds them.

// firstDictionary returns the text in the dictionary of the column's first row group, if that has one.
func (c *column) firstDictionary() (values []string) {
	_ = c.preview(func(from *cursor) {
		if !from.has(0) || from.page.Dictionary() == nil {
			return
		}
		dictionary := from.page.Dictionary()
		for i := range dictionary.Len() {
			values = append(values, string(dictionary.Index(int32(i)).ByteArray()))
		}
	})
	return values
}

// categoryType is a text type whose dictionaries start with the given values, in order. The library
// alone would list values as they occur.
type categoryType struct {
	parquet.Type
	values []string
}

func (t categoryType) NewDictionary(column, count int, data encoding.Values) parquet.Dictionary {
	d := categoryDictionary{Dictionary: t.Type.NewDictionary(column, count, data)}
	for _, text := range t.values {
		d.first = append(d.first, parquet.ByteArrayValue([]byte(text)))
	}
	d.Reset()
	return d
}

type categoryDictionary struct {
	parquet.Dictionary
	first []parquet.Value
}

// Reset starts the dictionary of another row group.
func (d categoryDictionary) Reset() {
	d.Dictionary.Reset()
	if len(d.first) > 0 {
		d.Insert(make([]int32, len(d.first)), d.first)
	}
}
