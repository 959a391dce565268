package parquet

import (
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/parquet-go/parquet-go"

	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/records"
	"github.com/geohost/geohost/internal/format/temporal"
)

// float16 is how a FLOAT16 is stored.
var float16 = records.Scalar{Kind: 'f', Size: 2}

// numberOf returns a value of the column, or false if it is no number. A duration or a time of day counts its units.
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
	case c.isWhole() && c.unsigned:
		return float64(unsignedOf(v)), true
	case c.isWhole() && c.time.Kind != temporal.Date && c.time.Kind != temporal.Timestamp:
		return float64(signedOf(v)), true
	}
	return numeral.Parse([]byte(c.textOf(v)))
}

// textOf formats a value as the text of a kept cell.
func (c *column) textOf(v parquet.Value) string {
	switch {
	case v.IsNull():
		return ""
	case v.Kind() == parquet.Int96:
		return int96Time(v).Format(temporal.LocalLayout)
	case c.time.Kind != temporal.None:
		return c.time.Text(signedOf(v))
	case c.half:
		return float16.Text(v.ByteArray())
	case c.uuid:
		b := v.ByteArray()
		return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
	case c.wkb:
		return fmt.Sprintf("%X", v.ByteArray())
	case c.decimal:
		return decimalText(v, c.scale)
	case c.unsigned:
		return strconv.FormatUint(unsignedOf(v), 10)
	case v.Kind() == parquet.Double:
		return strconv.FormatFloat(v.Double(), 'f', -1, 64)
	}
	return v.String()
}

func signedOf(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsignedOf(v parquet.Value) uint64 {
	if v.Kind() == parquet.Int32 {
		return uint64(v.Uint32())
	}
	return v.Uint64()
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
