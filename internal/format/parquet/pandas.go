package parquet

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/temporal"
)

// pandasKey is the key under which pandas describes the frame that a file was written from.
const pandasKey = "pandas"

// pandasColumn is what pandas declares of a column, or of a level of the columns' names.
type pandasColumn struct {
	Name       any
	FieldName  string `json:"field_name"`
	PandasType string `json:"pandas_type"`
	NumpyType  string `json:"numpy_type"`
	Metadata   struct {
		Timezone string
		Ordered  bool
	}
	isIndex bool
}

// pandasColumnsOf returns the declared columns by name.
func pandasColumnsOf(file *parquet.File) map[string]pandasColumn {
	var frame struct {
		// Index holds the names of columns, or descriptions of ranges.
		Index   []any `json:"index_columns"`
		Columns []pandasColumn
	}
	text, _ := file.Lookup(pandasKey)
	_ = json.Unmarshal([]byte(text), &frame) // The file can be read without this metadata.
	columns := map[string]pandasColumn{}
	for _, c := range frame.Columns {
		name, _ := c.Name.(string)
		columns[cmp.Or(c.FieldName, name)] = c
	}
	for _, level := range frame.Index {
		if name, ok := level.(string); ok {
			c := columns[name]
			c.isIndex = true
			columns[name] = c
		}
	}
	return columns
}

// numpyTicks gives the unit of each type of durations that pandas has.
var numpyTicks = map[string]time.Duration{
	"timedelta64[s]": time.Second, "timedelta64[ms]": time.Millisecond, "timedelta64[us]": time.Microsecond, "timedelta64[ns]": time.Nanosecond,
}

// time returns the column's type if it holds durations.
func (c pandasColumn) time() temporal.Type {
	if tick, ok := numpyTicks[c.NumpyType]; ok {
		return temporal.Type{Kind: temporal.Duration, Tick: tick}
	}
	return temporal.Type{}
}

// holdsLabels reports whether the column's numbers only name rows, periods or bins.
func (c pandasColumn) holdsLabels() bool {
	return c.isIndex || strings.HasPrefix(c.NumpyType, "period[") || strings.HasPrefix(c.NumpyType, "interval[")
}

// pandasRange is an index that is not stored as a column, but described.
type pandasRange struct {
	Name        any
	Start, Step float64
}

// revisePandas updates pandas' metadata for a copy, which may have other rows and more columns.
// lostIndex is true if it had to drop a RangeIndex that was not the default one.
func revisePandas(text string, sameRows, moreColumns bool) (revised string, lostIndex bool) {
	var frame map[string]json.RawMessage
	if json.Unmarshal([]byte(text), &frame) != nil {
		return text, false
	}
	var index []pandasRange
	// An index that is stored in columns is listed by name, so it fails to parse as a range. It is
	// copied with the rows and needs no change.
	if json.Unmarshal(frame["index_columns"], &index) == nil && len(index) > 0 && !sameRows {
		frame["index_columns"] = json.RawMessage("[]")
		lostIndex = index[0].Name != nil || index[0].Start != 0 || index[0].Step != 1
	}
	var levels []pandasColumn
	if json.Unmarshal(frame["column_indexes"], &levels) == nil && moreColumns {
		// pandas would try to turn the new names into numbers, dates or tuples, as the old ones were.
		if len(levels) != 1 || !slices.Contains([]string{"unicode", "string"}, levels[0].PandasType) {
			frame["column_indexes"] = json.RawMessage("[]")
		}
	}
	return string(must(json.Marshal(frame))), lostIndex
}
