package write

import (
	"io"

	"github.com/geohost/geohost/sdk"
)

// ToFunction returns a writer that makes no file, but gives each table to take, with the values that its cells stand for.
// Unsigned 64-bit numbers stay text, as no type of [sdk.Cells] holds them all.
func ToFunction(take func(sdk.Table) error) *Writer {
	newEncoder := func(sink, Shape) encoder { return function(take) }
	return &Writer{out: stream{io.Discard}, format: format{newEncoder: newEncoder}}
}

// function is the encoder of [ToFunction].
type function func(sdk.Table) error

func (function) begin(sdk.Table) error { return nil }
func (function) end() error            { return nil }

func (take function) rows(t sdk.Table) error {
	values, err := cloudValues(t)
	if err != nil {
		return err
	}
	for i, name := range distinctNames(t) {
		values[i].Name = name
	}
	return take(values)
}
