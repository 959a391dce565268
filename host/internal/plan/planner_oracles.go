package plan

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/sdk"
)

// Oracle checks the named oracle and those beneath it, at most once.
func (p *Planner) Oracle(ctx context.Context, name string) (_ *Oracle, err error) {
	if p.oracles[name] == nil {
		p.oracles[name], err = p.oracle(ctx, name, p.graph.Pipeline.Oracles[name])
	}
	return p.oracles[name], err
}

// Planned returns the named oracle, or nil if it has not been planned.
func (p *Planner) Planned(name string) *Oracle { return p.oracles[name] }

func (p *Planner) oracle(ctx context.Context, name string, spec config.Oracle) (_ *Oracle, err error) {
	o := &Oracle{Name: name, Kind: spec.Kind, Units: spec.Units, Borrowed: spec.Open}
	if o.Borrowed != nil {
		o.Offer = sdk.Offer{Kind: o.Kind, Capabilities: sdk.CapabilitiesOf(o.Borrowed), FixedRanks: len(o.Borrowed.Info().Ranks) > 0}
		if spec.OpenedFrom != nil {
			o.borrowedData = p.graph.newData(entry{name: name, spec: *spec.OpenedFrom})
		}
		return o, nil
	}
	defaultKind := ""
	if d := p.graph.Data(spec.Data); d != nil {
		if defaultKind, err = DefaultKind(d); err != nil {
			return nil, err
		}
		o.Kind = cmp.Or(o.Kind, defaultKind)
	}
	if o.Declared, o.Plugin, err = p.plugins.OracleKind(ctx, o.Kind); err != nil {
		return nil, report.Blame(o.Key()+".kind", err)
	}
	o.Offer = sdk.Offer{Kind: o.Kind, Capabilities: o.Declared.Offers, FixedRanks: o.Declared.FixedRanks}
	if err := p.chooseSource(ctx, o, spec, defaultKind); err != nil {
		return nil, err
	}
	if o.Saved != nil {
		return o, nil
	}
	if err := cmp.Or(p.checkDataColumns(ctx, o), checkSameGroups(o.Kind, o.GroupedData(), o.Inputs)); err != nil {
		return nil, err
	}
	if o.Params, err = params.Bind(o.Kind, o.Declared.Params, inheritedParams(p.graph.Pipeline, o)); err != nil {
		return nil, report.Blame(o.Key(), err)
	}
	if err := planOracleColumns(o); err != nil {
		return nil, report.Blame(o.Key(), err)
	}
	if o.Declared.Derive != nil {
		derived, err := o.Declared.Derive(o.Params, offersOf(o.Inputs))
		if err != nil {
			return nil, report.Blame(o.Key(), fmt.Errorf("%s: %w", o.Kind, err))
		}
		o.Offer.Capabilities &= derived
	}
	return o, nil
}

// chooseSource sets what an oracle is opened from. defaultKind is that of its data, if it is given any.
// A kind that takes an oracle, but is given data, gets an oracle of the default kind as its input.
func (p *Planner) chooseSource(ctx context.Context, o *Oracle, spec config.Oracle, defaultKind string) (err error) {
	d, kind, isDefault := p.graph.Data(spec.Data), o.Declared, o.Kind == defaultKind
	saved, isSaved := d.(*Saved)
	switch {
	case isSaved && isDefault && kind.Load != nil:
		if len(spec.With) > 0 || len(spec.From) > 0 {
			return report.Invalid(o.Key(), "a saved oracle takes no parameters or inputs")
		}
		o.Saved = saved
		return nil
	case kind.Open == nil:
		return report.Invalid(o.Key()+".kind", "%s opens only saved files", o.Kind)
	case kind.Data && d == nil:
		return report.Invalid(o.Key()+".data", "%s needs data", o.Kind)
	case isSaved && (kind.Data || isDefault):
		return report.Invalid(o.Key()+".data", "%s cannot open a saved %s", o.Kind, defaultKind)
	case kind.Data || d == nil:
		o.Data = d
		o.Inputs, err = p.inputs(ctx, o.Kind, kind.Inputs, spec.From)
		return report.Blame(o.Key()+".from", err)
	case kind.Inputs.Max == 0 || len(spec.From) > 0 || isDefault:
		return report.Invalid(o.Key()+".data", "%s takes no data", o.Kind)
	}
	base, err := p.oracle(ctx, o.Name+" source", config.Oracle{Data: spec.Data})
	if err != nil {
		return err
	}
	o.Inputs = []*Oracle{base}
	return base.Require(o.Kind, kind.Inputs.Need, base.Offer.Capabilities)
}

// inputs checks that the named oracles are what a kind or an op takes. user is its name, for messages.
func (p *Planner) inputs(ctx context.Context, user string, want sdk.Inputs, names []string) ([]*Oracle, error) {
	if len(names) < want.Min || want.Max >= 0 && len(names) > want.Max {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s takes %s, not %d", user, countOracles(want), len(names))
	}
	inputs := make([]*Oracle, len(names))
	for i, name := range names {
		o, err := p.Oracle(ctx, name)
		if err != nil {
			return nil, err
		}
		if err := o.Require(user, want.Need, o.Offer.Capabilities); err != nil {
			return nil, err
		}
		inputs[i] = o
	}
	return inputs, nil
}

func countOracles(want sdk.Inputs) string {
	switch {
	case want.Max < 0:
		return fmt.Sprintf("%d or more oracles", want.Min)
	case want.Min != want.Max:
		return fmt.Sprintf("%d to %d oracles", want.Min, want.Max)
	case want.Min == 1:
		return "1 oracle"
	}
	return fmt.Sprintf("%d oracles", want.Min)
}

// checkDataColumns refuses data that cannot hold the columns that an oracle's kind declares.
func (p *Planner) checkDataColumns(ctx context.Context, o *Oracle) error {
	if o.HoldsPoints() || o.Data == nil {
		return nil
	}
	key, spec, want := o.Data.Key(), o.Data.Spec(), o.Declared.DataColumns
	takes := fmt.Sprintf("%s takes the columns %s", o.Kind, strings.Join(want, ", "))
	if _, spherical := metric.Coordinates(sdk.MetricName(spec.Metric)); spherical {
		return report.Invalid(key+".metric", "%s, which are not one place on a sphere", takes)
	}
	if len(spec.Cols) > 0 && len(spec.Cols) != len(want) {
		return report.Invalid(key+".cols", "%s, so name %d, not %d", takes, len(want), len(spec.Cols))
	}
	for _, name := range p.graph.OraclesOn(o.Data) {
		var other sdk.OracleKind
		if kind := p.graph.Pipeline.Oracles[name].Kind; kind != "" {
			var err error
			if other, _, err = p.plugins.OracleKind(ctx, kind); err != nil {
				return report.Blame("oracles."+name+".kind", err)
			}
		}
		if !slices.Equal(other.DataColumns, want) {
			return report.Invalid(key, "%s, but oracles.%s reads it otherwise; give each an entry of its own", takes, name)
		}
	}
	return nil
}

// inheritedParams returns an oracle's parameters. One that it leaves unset comes from the first job on it
// that sets one of the same name, so that a sketch is built for the question that it will be asked.
// A remote oracle's timeout comes from the pipeline's timeout for plugins.
func inheritedParams(pipeline *config.Pipeline, o *Oracle) map[string]any {
	with := map[string]any{}
	for _, job := range slices.Backward(pipeline.Jobs) {
		for _, p := range o.Declared.Params {
			value, set := job.With[p.Name]
			if list, isList := value.([]float64); isList && len(list) == 1 {
				value = list[0]
			}
			if set && job.Oracle == o.Name {
				with[p.Name] = value
			}
		}
	}
	spec := pipeline.Oracles[o.Name]
	if spec.Kind == remote.Kind && pipeline.PluginTimeout > 0 {
		with["timeout"] = pipeline.PluginTimeout
	}
	maps.Copy(with, spec.With)
	return with
}
