package host

import (
	"context"
	"fmt"
	"io"
	"reflect"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host/internal/report"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

func saveOp() op {
	return op{
		AlgorithmKind: sdk.AlgorithmKind{Name: "save", Inputs: sdk.Inputs{Min: 1, Max: 1, Need: sdk.CanSave}},
		produce: func(_ *Host, ctx context.Context, j *job, to io.Writer) error {
			return geofile.Write(to, j.inputs[0].spec.Kind, func(w io.Writer) error { return sdk.Save(ctx, j.oracles[0], w) })
		},
	}
}

// isSaved reports whether the named data is a saved oracle.
func (h *Host) isSaved(data string) bool {
	if r := h.resultOf(data); r != nil {
		return h.pipeline.Jobs[r.producer].Op == saveOp().Name
	}
	path := h.pipeline.Data[data].Path
	return path != "" && path != "-" && geofile.Is(path) && !read.IsSet(path)
}

// plainKind returns the kind that opens the named data as it is: the one that saved it, or else an index.
func (h *Host) plainKind(data string) (string, error) {
	spec := h.pipeline.Data[data]
	if !h.isSaved(data) {
		return bundled.ForItems(h.hasRadii(data)).Index, nil
	}
	// The options for text may be there for the sake of a file of queries.
	spec.Path, spec.Delimiter, spec.Header, spec.Decimal, spec.Encoding, spec.SkipInvalid = "", "", "", "", "", false
	spec.Job = ""
	// The space is checked once the oracle is open.
	spec.Metric, spec.SphereRadius, spec.Box, spec.Units = "", 0, nil, ""
	if !reflect.DeepEqual(spec, config.Data{}) {
		return "", report.Invalid("data."+data, "%s is a saved oracle, whose columns are fixed, and which keeps no text", h.pipeline.Data[data].Path)
	}
	if r := h.resultOf(data); r != nil {
		if r.job == nil {
			return "", report.Invalid("data."+data, "the job that saves it is not planned")
		}
		return r.job.inputs[0].spec.Kind, nil
	}
	file, err := geofile.Open(h.pipeline.Data[data].Path)
	if err != nil {
		return "", report.Blame("data."+data, err)
	}
	return file.Kind, file.Close()
}

// load opens a saved oracle from a private copy, so that nothing done to its file afterwards can reach it.
func (h *Host) load(ctx context.Context, node *oracleNode) (sdk.Oracle, error) {
	snapshot, err := node.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer snapshot.Unlink()
	oracle, err := node.kind.Load(ctx, sdk.LoadRequest{Bytes: snapshot.Bytes, Path: snapshot.Path})
	if err != nil && !node.inProcess && ctx.Err() == nil {
		// A plugin in a sandbox may not see that path, and its error does not tell so.
		// Given no path, the wire writes the bytes beside the plugin's socket.
		oracle, err = node.kind.Load(ctx, sdk.LoadRequest{Bytes: snapshot.Bytes})
	}
	if err != nil {
		_ = snapshot.Close()
		return nil, fmt.Errorf("%s: %w", node.saved, err)
	}
	if node.inProcess {
		return wire.Guard(oracle, snapshot), nil
	}
	h.snapshots = append(h.snapshots, snapshot)
	return oracle, nil
}

// snapshot copies a saved oracle's file, which must still hold the kind that was planned.
func (n *oracleNode) snapshot(ctx context.Context) (*geofile.Snapshot, error) {
	file, err := geofile.Open(n.saved)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if file.Kind != n.spec.Kind {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s changed from a %s to a %s while it was being opened", n.saved, n.spec.Kind, file.Kind)
	}
	return file.Snapshot(ctx)
}
