package main

import (
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// columnPrefix starts the name of a message's column that is one of the user's own.
const columnPrefix = "column:"

// absentColumn names a column that marks the absent values of the user's column before it, which holds truth values.
const absentColumn = "absent"

// namedColumns returns the user's own among a message's columns, or nil. Python sends an absent value as NaN or as empty text.
func namedColumns(message sdk.Table) (named sdk.Table) {
	for _, column := range message {
		if absent, isMask := column.Cells.(sdk.Bools); isMask && column.Name == absentColumn && named != nil {
			named[len(named)-1].Absent = absent
		}
		name, isNamed := strings.CutPrefix(column.Name, columnPrefix)
		if !isNamed {
			continue
		}
		column.Name = name
		switch cells := column.Cells.(type) {
		case sdk.Floats:
			column.Absent = tables.AbsentAmong(cells, math.IsNaN)
		case sdk.Strings:
			column.Absent = tables.AbsentAmong(cells, func(text string) bool { return text == "" })
		}
		named = append(named, column)
	}
	return named
}

// setValues gives a job's parameter the values of one or more columns.
func setValues(job *config.Job, param string, columns sdk.Table) {
	var list []sdk.Attribute
	for _, column := range columns {
		list = append(list, params.AttributeOf(column.Name, column))
	}
	if job.With == nil {
		job.With = map[string]any{}
	}
	job.With[param] = list
	if len(list) == 1 {
		job.With[param] = list[0]
	}
}

// origin is the data that an oracle was opened from, whose columns later jobs may name.
type origin struct {
	spec config.Data
	// version is that of its files when they were read.
	version string
}

// originOf returns the data beneath the oracle that a pipeline opens, or nil if that has no named columns.
func originOf(p *config.Pipeline) *origin {
	oracle := p.Oracles[opened]
	if len(oracle.From) == 1 {
		oracle = p.Oracles[oracle.From[0]]
	}
	spec := p.Data[oracle.Data]
	if oracle.OpenedFrom != nil {
		spec = *oracle.OpenedFrom
	}
	if spec.Path == "" && spec.Columns == nil {
		return nil
	}
	return &origin{spec: spec, version: versionOf(spec.Path)}
}

// data returns the data, or nil if there is none or if its files may no longer hold the oracle's rows.
func (o *origin) data() *config.Data {
	if o == nil || versionOf(o.spec.Path) != o.version {
		return nil
	}
	return &o.spec
}

// versionOf returns text that changes whenever a file does, or any file of a folder or a glob.
func versionOf(path string) string {
	if path == "" {
		return ""
	}
	var version strings.Builder
	files, _ := listFiles(path) // Files that are gone change the text too.
	for _, name := range files {
		file, _ := decode.SplitPath(name)
		if status, err := os.Stat(file); err == nil {
			fmt.Fprintln(&version, name, status.Size(), status.ModTime().UnixNano())
		}
	}
	return version.String()
}
