package host

import (
	"context"

	"github.com/geohost/geohost/sdk"
)

// open opens an oracle after its inputs, at most once.
func (h *Host) open(ctx context.Context, node *oracleNode) (sdk.Oracle, error) {
	if node.oracle != nil {
		return node.oracle, nil
	}
	key := "oracles." + node.name
	if node.saved != "" {
		defer h.clock.start("load " + node.name)()
		oracle, err := h.load(ctx, node)
		if err != nil {
			return nil, blame(key, err)
		}
		node.oracle, h.opened = oracle, append(h.opened, node)
		return oracle, nil
	}
	inputs, err := h.openInputs(ctx, node.spec.Kind, node.kind.Inputs, node.inputs)
	if err != nil {
		return nil, blame(key+".from", err)
	}
	req := sdk.OpenRequest{Params: node.params, Inputs: inputs}
	if node.kind.Data {
		src, err := h.source(ctx, node.spec.Data)
		if err != nil {
			return nil, err
		}
		layout := src.layout // A copy, so that the node does not keep the rows alive.
		node.layout, req.Data = &layout, src.dataset(node.inProcess)
	}
	stage := "build " + node.name
	defer h.clock.start(stage)()
	sdk.Progress(ctx, stage, 0, 0)
	oracle, err := node.kind.Open(ctx, req)
	if err != nil {
		return nil, blame(key, err)
	}
	node.oracle, h.opened = oracle, append(h.opened, node)
	return oracle, nil
}

// openInputs opens the oracles, and checks that they offer what their kinds declared.
func (h *Host) openInputs(ctx context.Context, user string, want sdk.Inputs, nodes []*oracleNode) ([]sdk.Oracle, error) {
	oracles := make([]sdk.Oracle, len(nodes))
	for i, node := range nodes {
		oracle, err := h.open(ctx, node)
		if err != nil {
			return nil, err
		}
		if err := node.require(user, want.Need, sdk.CapabilitiesOf(oracle)); err != nil {
			return nil, err
		}
		oracles[i] = oracle
	}
	return oracles, nil
}
