package host

import (
	"context"
	"io"

	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/sdk"
)

// open opens an oracle after its inputs, at most once.
func (h *Host) open(ctx context.Context, node *oracleNode) (sdk.Oracle, error) {
	if node.oracle != nil {
		return node.oracle, nil
	}
	key := "oracles." + node.name
	if node.saved != "" {
		defer h.clock.Start("load " + node.name)()
		oracle, err := h.load(ctx, node)
		if err != nil {
			return nil, report.Blame(key, err)
		}
		return h.adopt(ctx, node, oracle)
	}
	inputs, err := h.openInputs(ctx, node.spec.Kind, node.kind.Inputs, node.inputs)
	if err != nil {
		return nil, report.Blame(key+".from", err)
	}
	req := sdk.OpenRequest{Params: node.params, Inputs: inputs}
	stopClock := func() {}
	defer func() { stopClock() }()
	build := func() {
		stage := "build " + node.name
		stopClock = h.clock.Start(stage)
		sdk.Progress(ctx, stage, 0, 0)
	}
	var oracle sdk.Oracle
	if node.kind.Data {
		oracle, err = h.openFromData(ctx, node, req, build)
	} else {
		build()
		oracle, err = node.kind.Open(ctx, req)
		err = report.Blame(key, err)
	}
	if err != nil {
		return nil, err
	}
	return h.adopt(ctx, node, oracle)
}

// adopt makes a newly opened oracle the node's, in the unit that was asked for. It closes one that is in the wrong space.
func (h *Host) adopt(ctx context.Context, node *oracleNode, opened sdk.Oracle) (sdk.Oracle, error) {
	oracle, err := h.settleSpace(ctx, node, opened)
	if err != nil {
		_ = closeOracle(opened)
		return nil, err
	}
	node.oracle, h.opened = oracle, append(h.opened, node)
	return oracle, nil
}

func closeOracle(oracle sdk.Oracle) error {
	if closer, ok := oracle.(io.Closer); ok {
		return closer.Close()
	}
	return nil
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
