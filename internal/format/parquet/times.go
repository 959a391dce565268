package parquet

import (
	"cmp"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/geohost/geohost/internal/format/temporal"
)

// timeUnits holds Parquet's units of time.
var timeUnits = map[time.Duration]parquet.TimeUnit{
	time.Millisecond: parquet.Millisecond, time.Microsecond: parquet.Microsecond, time.Nanosecond: parquet.Nanosecond,
}

// timeOf returns the type of a leaf that Parquet itself declares to hold times.
func timeOf(leaf parquet.Type) temporal.Type {
	logical := leaf.LogicalType()
	if logical == nil {
		return temporal.Type{}
	}
	switch logical := logical.Value.(type) {
	case *format.DateType:
		return temporal.Type{Kind: temporal.Date, Tick: temporal.Day}
	case *format.TimeType:
		return clockType(temporal.TimeOfDay, logical.Unit, logical.IsAdjustedToUTC)
	case *format.TimestampType:
		return clockType(temporal.Timestamp, logical.Unit, logical.IsAdjustedToUTC)
	}
	return temporal.Type{}
}

func clockType(kind temporal.Kind, unit format.TimeUnit, inUTC bool) temporal.Type {
	of := temporal.Type{Kind: kind, Tick: time.Nanosecond}
	switch unit.Value.(type) {
	case *format.MilliSeconds:
		of.Tick = time.Millisecond
	case *format.MicroSeconds:
		of.Tick = time.Microsecond
	}
	if inUTC {
		of.Zone = "UTC"
	}
	return of
}

// declareTime adds what Arrow and pandas say of a column of whole numbers. Parquet's own unit, if it gives one, is that of the counts.
func (c *column) declareTime(arrow arrowField, pandas pandasColumn) {
	declared := cmp.Or(arrow.time(), pandas.time())
	switch {
	case c.time.Kind == temporal.None:
		c.time = declared
	case c.time.Kind == temporal.TimeOfDay && declared.Kind == temporal.Duration: // This is how fastparquet stores durations.
		c.time.Kind, c.time.Zone = temporal.Duration, ""
	case c.time.Kind == temporal.Timestamp && c.time.Zone != "":
		c.time.Zone = cmp.Or(declared.Zone, pandas.Metadata.Timezone, c.time.Zone)
	}
}

// int96Type returns the type for INT96 timestamps. No 64-bit type has both their range and their
// precision. Spark writes microseconds, which may lie outside the 584 years that nanoseconds span,
// so its files get microseconds.
func int96Type(file *parquet.File) temporal.Type {
	if _, bySpark := file.Lookup("org.apache.spark.sql.parquet.row.metadata"); bySpark {
		return temporal.Type{Kind: temporal.Timestamp, Tick: time.Microsecond}
	}
	return temporal.Type{Kind: temporal.Timestamp, Tick: time.Nanosecond}
}

// int96Time decodes the older kind of timestamp: 64 bits of nanoseconds, and then a Julian day.
func int96Time(v parquet.Value) time.Time {
	const julianDayOf1970, secondsPerDay = 2440588, 24 * 60 * 60
	words := v.Int96()
	days := int64(words[2]) - julianDayOf1970
	nanoseconds := int64(words[1])<<32 | int64(words[0])
	return time.Unix(days*secondsPerDay, nanoseconds).UTC()
}

// inParquetUnits returns a type with a unit that Parquet has for its kind. Arrow has more.
func inParquetUnits(of temporal.Type) temporal.Type {
	switch of.Kind {
	case temporal.Date:
		of.Tick = temporal.Day
	case temporal.TimeOfDay, temporal.Timestamp:
		of.Tick = min(of.Tick, time.Millisecond)
	}
	return of
}

// isNarrow reports whether counts of a type are written in 32 bits.
func isNarrow(of temporal.Type) bool {
	return of.Kind == temporal.Date || of.Kind == temporal.TimeOfDay && of.Tick == time.Millisecond
}

// timeNode returns the node for counts in Parquet's units. Durations are plain integers to Parquet.
func timeNode(of temporal.Type) parquet.Node {
	switch of.Kind {
	case temporal.Date:
		return parquet.Date()
	case temporal.TimeOfDay:
		return parquet.TimeAdjusted(timeUnits[of.Tick], of.Zone != "")
	case temporal.Timestamp:
		return parquet.TimestampAdjusted(timeUnits[of.Tick], of.Zone != "")
	}
	return parquet.Int(64)
}
