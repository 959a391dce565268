package input

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/host/internal/units"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/sdk"
)

// Pass is a second pass over a job's subject: the rows that its result is about.
type Pass struct {
	// Layout describes the batches. Its Keep names the other columns that later jobs may want.
	Layout read.Layout
	// KeptTypes holds the type of each of those.
	KeptTypes []decode.Type
	// Others names all the columns but the coordinates, whether or not they are read.
	Others []string
	// Each visits the rows in ascending order.
	Each func(visit func(read.Batch) error) error
}

// PassOverSubject prepares a second pass over the job's subject. It reads a file or an earlier result again,
// and otherwise takes the points that were given in place, or the oracle's items.
func (j *Job) PassOverSubject(ctx context.Context) (Pass, error) {
	d := j.Subject()
	if plan.HasColumns(d) {
		return j.reread(ctx, d)
	}
	if len(j.Oracles) == 0 {
		return Pass{}, report.Invalid(j.Key+".rows", "needs rows from a file or an oracle")
	}
	in := j.Oracles[0].Info()
	pass := Pass{Layout: read.Layout{Dim: in.Dim, Columns: in.Columns, Metric: in.Metric, Lengths: j.Layout.Lengths}}
	if j.HasSeparateQueries() {
		pass.Each = func(visit func(read.Batch) error) error {
			return j.Stream.Each(ctx, func(w Window) error { return visit(w.Batch) })
		}
		return pass, nil
	}
	if in.Weighted {
		pass.Layout.WeightCol = UnusedName(in.Columns, "weight")
		pass.Others = []string{pass.Layout.WeightCol}
	}
	pass.Each = func(visit func(read.Batch) error) error {
		if d != nil {
			return visit(inlineSource(d.Spec()).rows)
		}
		return sdk.StreamItems(ctx, j.Owner, func(items sdk.Items) error {
			if items.Radii != nil {
				return report.Invalid(j.Key+".rows", "balls can be passed on only from a file of data")
			}
			return visit(read.Batch{Items: items})
		})
	}
	return pass, nil
}

// reread reads d as the job did, and with it the other columns that later jobs may ask for.
func (j *Job) reread(ctx context.Context, d plan.Data) (Pass, error) {
	options := j.Store.Options(d)
	if j.HasSeparateQueries() {
		options.Like, options.By = j.Layout, j.QueryGroupColumns()
		options.WeighQueries, options.RadiiOfQueries = options.WeightCol != "", true
	} else {
		j.Store.dropQueryRadii(d, &options)
	}
	reader, err := read.Open(ctx, options)
	if err != nil {
		return Pass{}, report.Blame(d.Key(), err)
	}
	layout := reader.Layout()
	_ = reader.Close()

	tested, err := j.testedColumns(ctx, options)
	if err != nil {
		return Pass{}, report.Blame(d.Key(), err)
	}

	pass := Pass{Layout: layout}
	pass.Layout.Keep = nil
	// The oracle may measure in another unit than its data.
	radiusScale := 1.0
	if len(j.Oracles) > 0 {
		ofData, ofOracle := layout.Metric.Resolved(), j.Oracles[0].Info().Metric.Resolved()
		if ofData.SphereRadius != 0 && ofData.Name == ofOracle.Name {
			pass.Layout.Metric, radiusScale = ofOracle, ofOracle.SphereRadius/ofData.SphereRadius
		}
	}
	for _, column := range slices.Concat([]string{layout.WeightCol, layout.RadiusCol}, layout.Keep, layout.Unused, options.Drop, options.By, tested) {
		if column == "" || HasName(pass.Others, column) || HasName(layout.Columns, column) {
			continue
		}
		pass.Others = append(pass.Others, column)
		if column != layout.WeightCol && column != layout.RadiusCol && j.MustPassOn(column) {
			pass.Layout.Keep, pass.KeptTypes = append(pass.Layout.Keep, column), append(pass.KeptTypes, options.TypeOf(column))
		}
	}
	options.Keep = slices.Concat(pass.Layout.Keep, options.Keep)
	pass.Each = func(visit func(read.Batch) error) error {
		err := eachBatch(ctx, options, func(batch read.Batch) error {
			batch.Radii = units.Scaled(batch.Radii, radiusScale)
			return visit(batch)
		})
		return report.Blame(d.Key(), err)
	}
	return pass, nil
}

// testedColumns returns the columns of some data that later conditions name. A format may offer those only when it is asked.
func (j *Job) testedColumns(ctx context.Context, options read.Options) ([]string, error) {
	tested := j.TestedLater()
	if tested == nil {
		return nil, nil
	}
	names, named, err := read.ColumnNames(ctx, options)
	return slices.DeleteFunc(names, func(name string) bool { return !named || !HasName(tested, name) }), err
}

func eachBatch(ctx context.Context, options read.Options, visit func(read.Batch) error) error {
	reader, err := read.Open(ctx, options)
	if err != nil {
		return err
	}
	defer func() { _ = reader.Close() }()
	for {
		batch, err := reader.Next(sdk.Window(reader.Layout().Dim))
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err == nil {
			err = visit(batch)
		}
		if err != nil {
			return err
		}
	}
}

// UnusedName puts "result_" before a column's name until it is not among those taken.
func UnusedName(taken []string, name string) string {
	for HasName(taken, name) {
		name = "result_" + name
	}
	return name
}

// HasName reports whether names holds name in any letter case, which is how a reader finds columns.
func HasName(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
