package parquet

import (
	"fmt"
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/records"
)

// float16 is how a FLOAT16 is stored.
var float16 = records.Scalar{Kind: 'f', Size: 2}

// numberOf returns a value of the column, or false if it is no number.
func (c *column) numberOf(v parquet.Value) (float64, bool) {
	switch {
	case v.IsNull():
		return 0, false
	case v.Kind() == parquet.Double:
		return v.Double(), true
	case v.Kind() == parquet.Float:
		return float64(v.Float()), true
	case c.half:
		return float16.Float(v.ByteArray()), true
	}
	return numeral.Parse([]byte(c.textOf(v)))
}

// textOf returns a value of the column as it is kept.
func (c *column) textOf(v parquet.Value) string {
	switch {
	case v.IsNull():
		return ""
	case v.Kind() == parquet.Int96:
		return int96Time(v).Format(localTime)
	case c.tick >= time.Second:
		return time.Unix(int64(v.Int32())*int64(c.tick/time.Second), 0).UTC().Format(c.layout)
	case c.tick > 0:
		perSecond := int64(time.Second / c.tick)
		return time.Unix(v.Int64()/perSecond, v.Int64()%perSecond*int64(c.tick)).UTC().Format(c.layout)
	case c.half:
		return float16.Text(v.ByteArray())
	case c.uuid:
		b := v.ByteArray()
		return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
	case c.wkb:
		return fmt.Sprintf("%X", v.ByteArray())
	case c.decimal:
		return decimalText(v, c.scale)
	case c.unsigned && v.Kind() == parquet.Int32:
		return strconv.FormatUint(uint64(v.Uint32()), 10)
	case c.unsigned:
		return strconv.FormatUint(v.Uint64(), 10)
	case v.Kind() == parquet.Double:
		return strconv.FormatFloat(v.Double(), 'f', -1, 64)
	}
	return v.String()
}

const localTime = "2006-01-02T15:04:05.999999999"

// timeUnitOf reads a type such as TIMESTAMP(isAdjustedToUTC=true,unit=MICROS). tick is 0 for one that is no date.
func timeUnitOf(kind string) (tick time.Duration, layout string) {
	if kind == "DATE" {
		return 24 * time.Hour, time.DateOnly
	}
	layout = localTime
	if strings.Contains(kind, "UTC=true") {
		layout = time.RFC3339Nano
	}
	for unit, tick := range map[string]time.Duration{"MILLIS": time.Millisecond, "MICROS": time.Microsecond, "NANOS": time.Nanosecond} {
		if strings.HasPrefix(kind, "TIMESTAMP") && strings.Contains(kind, unit) {
			return tick, layout
		}
	}
	return 0, ""
}

// int96Time decodes the older kind of timestamp: 64 bits of nanoseconds, and then a Julian day.
func int96Time(v parquet.Value) time.Time {
	const julianDayOf1970, secondsPerDay = 2440588, 24 * 60 * 60
	words := v.Int96()
	days := int64(words[2]) - julianDayOf1970
	nanoseconds := int64(words[1])<<32 | int64(words[0])
	return time.Unix(days*secondsPerDay, nanoseconds).UTC()
}

// maxScale bounds the work that a damaged scale can cause. It is beyond a float64's smallest, 5e-324.
const maxScale = 400

// decimalText writes a whole number of units of 10^-scale.
func decimalText(v parquet.Value, scale int) string {
	whole := new(big.Int)
	switch v.Kind() {
	case parquet.Int32:
		whole.SetInt64(int64(v.Int32()))
	case parquet.Int64:
		whole.SetInt64(v.Int64())
	default:
		raw := v.ByteArray() // big-endian two's complement
		whole.SetBytes(raw)
		if len(raw) > 0 && raw[0] > math.MaxInt8 {
			whole.Sub(whole, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
		}
	}
	scale = min(max(scale, 0), maxScale)
	divisor := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
	return new(big.Rat).SetFrac(whole, divisor).FloatString(scale)
}
