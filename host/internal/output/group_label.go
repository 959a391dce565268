package output

import (
	"slices"

	"github.com/geohost/geohost/host/internal/ops"
	"github.com/geohost/geohost/internal/format/tables"
	"github.com/geohost/geohost/sdk"
)

// This file makes one result of those that an op without queries gave for several groups of rows.

// IsByID reports whether a table has a result for each row of its set, as opposed to summing the set up.
func IsByID(table sdk.Table) bool {
	_, hasIDs := tables.Ints(table, ops.IDColumn)
	return hasIDs && table[0].Name == ops.IDColumn
}

// WithGroupColumns returns a table that starts with the columns of its group. key holds those, in one row.
// A group's column is renamed if the table has one of its name.
func WithGroupColumns(key, table sdk.Table) sdk.Table {
	return WithGroupsOfRows(key, make([]int32, table.Len()), table)
}

// WithGroupsOfRows is [WithGroupColumns] for a table about several groups. groupAt says which row of keys each of its rows gets.
func WithGroupsOfRows(keys sdk.Table, groupAt []int32, table sdk.Table) sdk.Table {
	leading := tables.Take(keys, groupAt)
	for i := range leading {
		leading[i].Name = freeName(table, leading[i].Name, "group_")
	}
	return append(leading, table...)
}

// ClusterNumbers makes the numbers in the column [ops.ClusterColumn] run on from one group to the next.
// Negative numbers, which stand for noise, stay as they are. The zero value is ready for the first group.
type ClusterNumbers struct {
	// first is added to the numbers of the current group, and next is one more than the highest number so far.
	first, next int64
}

// NextGroup follows the last table of a group.
func (c *ClusterNumbers) NextGroup() { c.first = c.next }

// Apply returns a table of the current group with its clusters renumbered. It does not change the given one.
func (c *ClusterNumbers) Apply(table sdk.Table) sdk.Table {
	clusters, ok := tables.Ints(table, ops.ClusterColumn)
	if !ok {
		return table
	}
	table, clusters = slices.Clone(table), slices.Clone(clusters)
	column := &table[tables.Index(table, ops.ClusterColumn)]
	for i, cluster := range clusters {
		if cluster >= 0 && (column.Absent == nil || !column.Absent[i]) {
			clusters[i] += c.first
			c.next = max(c.next, clusters[i]+1)
		}
	}
	column.Cells = clusters
	return table
}
