package wire

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// This file carries the values of the columns that parameters name. A task's header has only their names.

// These start the names of a batch's columns, and a parameter's name follows.
const valuesPrefix, rowsPrefix, wholePrefix = "values:", "rows:", "whole:"

// minKeptCells is the fewest values that a plugin is asked to keep. Fewer are sent again in about the time of the call that frees them.
const minKeptCells = 1 << 14

// attributesBatch returns the values of the parameters that are not skipped, or nil if there are none.
// The columns of one parameter have the same rows.
func attributesBatch(bound sdk.Params, skipped []string) (columns sdk.Table) {
	for _, name := range slices.Sorted(maps.Keys(bound)) {
		list := params.Attributes(bound[name])
		if len(list) == 0 || slices.Contains(skipped, name) {
			continue
		}
		if rows := list[0].Rows(); rows != nil {
			columns = append(columns, sdk.Column{Name: rowsPrefix + name, Cells: sdk.Ints(rows)})
		}
		for _, a := range list {
			column := sdk.Column{Name: valuesPrefix + name, Cells: sdk.Floats(a.Numbers)}
			if a.Texts != nil {
				column.Cells = sdk.Strings(a.Texts)
			}
			columns = append(columns, column)
		}
		if whole := mapSlice(list, func(a sdk.Attribute) bool { return a.Whole }); slices.Contains(whole, true) {
			columns = append(columns, sdk.Column{Name: wholePrefix + name, Cells: sdk.Bools(whole)})
		}
	}
	return columns
}

// receiveParams returns a task's parameters, with the values of the columns that they name.
func (srv pluginServer) receiveParams(s *stream, task *pb.Task, declared []sdk.Param) (sdk.Params, error) {
	bound := paramsFromWire(task.Params)
	var b batch
	if task.Values {
		var err error
		if b, err = s.receiveBatch(); err != nil {
			return nil, s.eofAsFault("the values of its columns", err)
		}
		s.previous = nil // The next batch must not reuse this one's memory.
	}
	kept := sdk.Params{}
	if earlier, ok := srv.kept.Load(task.Keep); ok {
		maps.Copy(kept, earlier.(sdk.Params))
	}
	for _, p := range declared {
		list := params.Attributes(bound[p.Name])
		switch {
		case list == nil:
			continue
		case kept.Has(p.Name):
			bound[p.Name] = kept[p.Name]
			continue
		case !fillAttributes(list, p.Name, b.columns):
			return nil, s.faultf("the values of the parameter %q are missing, or do not match their rows", p.Name)
		case p.Type == sdk.ColumnParam:
			bound[p.Name] = list[0]
		}
		if !p.OfQueries {
			kept[p.Name] = bound[p.Name]
		}
	}
	if task.Keep != "" {
		srv.kept.Store(task.Keep, kept)
	}
	return bound, nil
}

// fillAttributes gives a parameter's columns their values and rows, and reports whether those were well formed.
func fillAttributes(list []sdk.Attribute, param string, columns sdk.Table) bool {
	var rows sdk.Ints
	var whole sdk.Bools
	var values []sdk.Cells
	for _, column := range columns {
		switch column.Name {
		case rowsPrefix + param:
			rows, _ = column.Cells.(sdk.Ints)
		case wholePrefix + param:
			whole, _ = column.Cells.(sdk.Bools)
		case valuesPrefix + param:
			values = append(values, column.Cells)
		}
	}
	if len(values) != len(list) || len(rows) > 0 && (rows[0] < 0 || !slices.IsSorted(rows)) {
		return false
	}
	a := sdk.Attribute{}.WithRows(rows) // Its copies share one index of the rows.
	for i, cells := range values {
		a.Name = list[i].Name
		a.Numbers, _ = cells.(sdk.Floats)
		a.Texts, _ = cells.(sdk.Strings)
		a.Whole = i < len(whole) && whole[i] && a.Numbers != nil
		if !params.HasValues(a) || rows != nil && len(rows) != a.Len() {
			return false
		}
		list[i] = a
	}
	return true
}

// keeper tells under which handle a plugin keeps the source's values for a series of runs.
type keeper struct {
	handle string
	undo   cleanup
}

type keeperKey struct{}

// keptHandles counts the handles that keepers have taken.
var keptHandles atomic.Int64

// KeepSourceColumns returns a context under which an algorithm's plugin is sent the source's columns only once. It is
// for runs of one algorithm, one after another, that have the same such columns. Call release after the last.
func KeepSourceColumns(ctx context.Context) (_ context.Context, release func() error) {
	k := new(keeper)
	return context.WithValue(ctx, keeperKey{}, k), k.undo.run
}

// keep asks in task that the plugin keep the source's values, if that is allowed and worth it.
// It returns the parameters whose values the plugin has already.
func (c *Client) keep(ctx context.Context, kind *pb.AlgorithmKind, bound sdk.Params, task *pb.Task) (held []string) {
	cells := 0
	for _, p := range kind.Params {
		if list := params.Attributes(bound[p.Name]); len(list) > 0 && !p.OfQueries {
			held, cells = append(held, p.Name), cells+len(list)*list[0].Len()
		}
	}
	k, ok := ctx.Value(keeperKey{}).(*keeper)
	if !ok || !kind.Keeps || cells < minKeptCells {
		return nil
	}
	if k.handle != "" {
		task.Keep = k.handle
		return held
	}
	k.handle = "values " + strconv.FormatInt(keptHandles.Add(1), 10)
	k.undo.add(func() error { return c.closeOracle(&pb.Handle{Oracle: k.handle}) })
	task.Keep = k.handle
	return nil
}
