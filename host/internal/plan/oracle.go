package plan

import (
	"cmp"
	"slices"

	"github.com/geohost/geohost/host/internal/plugins"
	"github.com/geohost/geohost/sdk"
)

// Oracle is an entry of the pipeline's oracles that has been checked against its kind.
type Oracle struct {
	Name string
	// Kind is the full name of its kind, Declared what the plugin says of that kind, and Plugin the plugin.
	Kind     string
	Declared sdk.OracleKind
	Plugin   plugins.Plugin
	Params   sdk.Params
	// Units, unless empty, is the unit to which its distances are converted.
	Units string
	// Offer is what it will be able to answer once it is open.
	Offer sdk.Offer

	// Data and Inputs are the rows and the oracles that it is built from. It may have neither.
	Data   Data
	Inputs []*Oracle
	// Saved, unless nil, is the file that it is loaded from instead.
	Saved *Saved
	// Borrowed, unless nil, is the oracle itself, which the host's caller opened and will close.
	Borrowed sdk.Oracle
	// borrowedData, unless nil, is the data that it was opened from.
	borrowedData Data
}

// Key returns the path to the oracle in the pipeline.
func (o *Oracle) Key() string { return "oracles." + o.Name }

// Origin follows single inputs down to the oracle that holds the rows, such as the index beneath a sketch.
func (o *Oracle) Origin() *Oracle {
	for o.Data == nil && len(o.Inputs) == 1 {
		o = o.Inputs[0]
	}
	return o
}

// HoldsPoints reports whether the oracle's data are points or balls, and not items that its kind alone understands.
func (o *Oracle) HoldsPoints() bool { return o.Declared.DataColumns == nil }

// Require fails unless offered includes every capability in need. user names the kind or op that needs them.
func (o *Oracle) Require(user string, need, offered sdk.Capability) error {
	if offered.Has(need) {
		return nil
	}
	name := o.Name
	if o.Saved != nil {
		name = cmp.Or(o.Saved.Path, name)
	}
	return sdk.Errorf(sdk.ErrUnsupported, "%s needs an oracle that offers %v, but %q (%s) offers %v", user, need&^offered, name, o.Kind, offered)
}

// expectedInfo returns the ranks and the eps that an oracle of fixed ranks will hold, as far as its parameters tell.
func (o *Oracle) expectedInfo() sdk.Info {
	in := sdk.Info{Kind: o.Kind}
	if o.Offer.FixedRanks {
		in.Ranks, in.MinEps = o.Params.Floats("k"), o.Params.Float("eps")
		if k := o.Params.Float("k"); k > 0 {
			in.Ranks = []float64{k}
		}
	}
	return in
}

// WithInputs returns the oracles and all those beneath them, each once.
func WithInputs(oracles []*Oracle) (all []*Oracle) {
	var visit func([]*Oracle)
	visit = func(oracles []*Oracle) {
		for _, o := range oracles {
			if !slices.Contains(all, o) {
				all = append(all, o)
				visit(o.Inputs)
			}
		}
	}
	visit(oracles)
	return all
}

func offersOf(oracles []*Oracle) []sdk.Offer {
	offers := make([]sdk.Offer, len(oracles))
	for i, o := range oracles {
		offers[i] = o.Offer
	}
	return offers
}
