package read

import (
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
)

// This file adds the kept column that names each row's file, where the data has no column of that name.

const fileColumn = "file"

// fileField stands for that column among a selection's kept fields.
const fileField = decode.NoField - 1

func isFileColumn(name string) bool { return strings.EqualFold(strings.TrimSpace(name), fileColumn) }

func hasFileColumn(schema decode.Schema) bool {
	return slices.ContainsFunc(schema.Fields, func(field decode.Field) bool { return isFileColumn(field.Name) })
}

func (o Options) keepsFile() bool { return o.Table == nil && slices.ContainsFunc(o.Keep, isFileColumn) }

func (o Options) withoutFileColumn() Options {
	o.Keep = slices.DeleteFunc(slices.Clone(o.Keep), isFileColumn)
	return o
}

// NamesFiles reports whether a kept column is the added column of file names. The data must have
// been opened with the same Replay.
func (o Options) NamesFiles(column string) bool {
	return isFileColumn(column) && o.Replay != nil && o.Replay.namesFiles.Load()
}

// addFileColumn puts the column among the kept ones, wherever keep has its name.
func (r *Reader) addFileColumn(keep []string) {
	fields, labels := slices.Clone(r.chosen.Keep), r.chosen.Layout.Keep
	for i, name := range keep {
		if isFileColumn(name) {
			fields, labels = slices.Insert(fields, i, fileField), slices.Insert(labels, i, fileColumn)
		}
	}
	r.decoder = &columnAdder{
		Decoder: r.decoder,
		adds:    func(field int) bool { return field == fileField },
		cell:    func(int) string { return r.file().Name },
	}
	r.chosen.Keep, r.chosen.Layout.Keep = fields, labels
}
