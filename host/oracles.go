package host

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/sdk"
)

// oracleNode is an entry of the pipeline's oracles that has been checked against its kind.
type oracleNode struct {
	name      string
	spec      config.Oracle
	kind      sdk.OracleKind
	inProcess bool
	params    sdk.Params
	inputs    []*oracleNode
	offer     sdk.Offer
	// saved is the file that it is loaded from, if any, and savedData the entry of the pipeline's data that names it.
	saved, savedData string

	// oracle is set once it is open, and layout too if it was opened from data.
	oracle sdk.Oracle
	layout *read.Layout
}

// origin follows single inputs down to the oracle whose rows these are.
func (n *oracleNode) origin() *oracleNode {
	for n.spec.Data == "" && len(n.inputs) == 1 {
		n = n.inputs[0]
	}
	return n
}

// foreseen returns the ranks and the eps that an oracle of fixed ranks will hold, as far as its parameters tell.
func (n *oracleNode) foreseen() sdk.Info {
	in := sdk.Info{Kind: n.spec.Kind}
	if n.offer.FixedRanks {
		in.Ranks, in.MinEps = n.params.Floats("k"), n.params.Float("eps")
		if k := n.params.Float("k"); k > 0 {
			in.Ranks = []float64{k}
		}
	}
	return in
}

// prefetchOracles starts the plugins and the reading that the oracles will need, all at once.
func (h *Host) prefetchOracles(names []string, seen map[string]bool) {
	for _, name := range names {
		if seen[name] {
			continue
		}
		seen[name] = true
		spec := h.pipeline.Oracles[name]
		if spec.Kind != "" && spec.Open == nil {
			h.startPlugin(pluginOf(spec.Kind))
		}
		isOpen := h.oracles[name] != nil && h.oracles[name].oracle != nil
		if spec.Data != "" && !isOpen && !h.isAwaited(spec.Data) && !h.isSaved(spec.Data) {
			h.loadSource(spec.Data)
		}
		h.prefetchOracles(spec.From, seen)
	}
}

// planOracle checks an oracle and those beneath it, without opening any.
func (h *Host) planOracle(ctx context.Context, name string) (*oracleNode, error) {
	if node := h.oracles[name]; node != nil {
		return node, nil
	}
	node, err := h.planSpec(ctx, name, h.pipeline.Oracles[name])
	h.oracles[name] = node
	return node, err
}

// planSpec plans an oracle. One that takes another oracle, but is given data, gets an index of that data or the saved oracle.
func (h *Host) planSpec(ctx context.Context, name string, spec config.Oracle) (_ *oracleNode, err error) {
	if spec.Open != nil {
		offer := sdk.Offer{Kind: spec.Kind, Capabilities: sdk.CapabilitiesOf(spec.Open), FixedRanks: len(spec.Open.Info().Ranks) > 0}
		return &oracleNode{name: name, spec: spec, inProcess: true, offer: offer, oracle: spec.Open}, nil
	}
	key, plain := "oracles."+name, ""
	if spec.Data != "" {
		if plain, err = h.plainKind(spec.Data); err != nil {
			return nil, err
		}
		spec.Kind = cmp.Or(spec.Kind, plain)
	}
	kind, inProcess, err := h.oracleKind(ctx, spec.Kind)
	node := &oracleNode{name: name, spec: spec, kind: kind, inProcess: inProcess}
	saved := h.isSaved(spec.Data)
	switch {
	case err != nil:
		return nil, report.Blame(key+".kind", err)
	case saved && spec.Kind == plain && kind.Load != nil:
		if len(spec.With) > 0 || len(spec.From) > 0 {
			return nil, report.Invalid(key, "a saved oracle takes no parameters or inputs")
		}
		node.saved, node.savedData, node.spec.Data = h.pipeline.Data[spec.Data].Path, spec.Data, ""
		node.offer = sdk.Offer{Kind: spec.Kind, Capabilities: kind.Offers, FixedRanks: kind.FixedRanks}
		return node, nil
	case kind.Open == nil:
		return nil, report.Invalid(key+".kind", "%s opens only saved files", spec.Kind)
	case kind.Data && spec.Data == "":
		return nil, report.Invalid(key+".data", "%s needs data", spec.Kind)
	case saved && (kind.Data || spec.Kind == plain):
		return nil, report.Invalid(key+".data", "%s cannot open a saved %s", spec.Kind, plain)
	case !kind.Data && spec.Data != "" && (kind.Inputs.Max == 0 || len(spec.From) > 0 || spec.Kind == plain):
		return nil, report.Invalid(key+".data", "%s takes no data", spec.Kind)
	case !kind.Data && spec.Data != "":
		base, err := h.planSpec(ctx, name+" source", config.Oracle{Data: spec.Data})
		if err == nil {
			err = base.require(spec.Kind, kind.Inputs.Need, base.offer.Capabilities)
		}
		if err != nil {
			return nil, err
		}
		node.inputs, node.spec.Data = []*oracleNode{base}, ""
	default:
		if node.inputs, err = h.planInputs(ctx, spec.Kind, kind.Inputs, spec.From); err != nil {
			return nil, report.Blame(key+".from", err)
		}
	}
	if err := h.checkDataColumns(ctx, node); err != nil {
		return nil, err
	}
	if node.params, err = params.Bind(spec.Kind, kind.Params, h.withInherited(name, kind)); err != nil {
		return nil, report.Blame(key, err)
	}
	node.offer = sdk.Offer{Kind: spec.Kind, Capabilities: kind.Offers, FixedRanks: kind.FixedRanks}
	if kind.Derive != nil {
		derived, err := kind.Derive(node.params, offersOf(node.inputs))
		if err != nil {
			return nil, report.Blame(key, fmt.Errorf("%s: %w", spec.Kind, err))
		}
		node.offer.Capabilities &= derived
	}
	return node, nil
}

// withInherited returns an oracle's parameters. One that it leaves unset comes from
// the first job on it that sets one of the same name, so a sketch fits its question.
// A served oracle's timeout comes from the pipeline's timeout for plugins.
func (h *Host) withInherited(name string, kind sdk.OracleKind) map[string]any {
	with := map[string]any{}
	for _, job := range slices.Backward(h.pipeline.Jobs) {
		for _, p := range kind.Params {
			value, set := job.With[p.Name]
			if list, isList := value.([]float64); isList && len(list) == 1 {
				value = list[0]
			}
			if set && job.Oracle == name {
				with[p.Name] = value
			}
		}
	}
	if h.pipeline.Oracles[name].Kind == remote.Kind && h.pipeline.PluginTimeout > 0 {
		with["timeout"] = h.pipeline.PluginTimeout
	}
	maps.Copy(with, h.pipeline.Oracles[name].With)
	return with
}

// planInputs checks that the named oracles are what the kind or op called user takes.
func (h *Host) planInputs(ctx context.Context, user string, want sdk.Inputs, names []string) ([]*oracleNode, error) {
	if len(names) < want.Min || want.Max >= 0 && len(names) > want.Max {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s takes %s, not %d", user, countOracles(want), len(names))
	}
	nodes := make([]*oracleNode, len(names))
	for i, name := range names {
		node, err := h.planOracle(ctx, name)
		if err != nil {
			return nil, err
		}
		if err := node.require(user, want.Need, node.offer.Capabilities); err != nil {
			return nil, err
		}
		nodes[i] = node
	}
	return nodes, nil
}

func (n *oracleNode) require(user string, need, offered sdk.Capability) error {
	if offered.Has(need) {
		return nil
	}
	return sdk.Errorf(sdk.ErrUnsupported, "%s needs an oracle that offers %v, but %q (%s) offers %v",
		user, need&^offered, cmp.Or(n.saved, n.name), n.spec.Kind, offered)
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

func offersOf(nodes []*oracleNode) []sdk.Offer {
	offers := make([]sdk.Offer, len(nodes))
	for i, node := range nodes {
		offers[i] = node.offer
	}
	return offers
}
