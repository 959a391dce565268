package run

import (
	"context"
	"errors"
	"fmt"

	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// loader opens saved oracles from private copies, so that nothing done to their files afterwards can reach them.
type loader struct {
	// snapshots holds the copies that plugins in other processes have mapped.
	snapshots []*geofile.Snapshot
}

func (l *loader) load(ctx context.Context, o *plan.Oracle) (sdk.Oracle, error) {
	snapshot, err := takeSnapshot(ctx, o)
	if err != nil {
		return nil, err
	}
	defer snapshot.Unlink()
	oracle, err := o.Declared.Load(ctx, sdk.LoadRequest{Bytes: snapshot.Bytes, Path: snapshot.Path})
	if err != nil && !o.Plugin.InProcess() && ctx.Err() == nil {
		// A plugin in a sandbox may not see that path, and its error does not tell so.
		// Given no path, the wire writes the bytes beside the plugin's socket.
		oracle, err = o.Declared.Load(ctx, sdk.LoadRequest{Bytes: snapshot.Bytes})
	}
	if err != nil {
		_ = snapshot.Close()
		return nil, fmt.Errorf("%s: %w", o.Saved.Path, err)
	}
	if o.Plugin.InProcess() {
		return wire.Guard(oracle, snapshot), nil
	}
	l.snapshots = append(l.snapshots, snapshot)
	return oracle, nil
}

func (l *loader) close() error {
	var errs []error
	for _, snapshot := range l.snapshots {
		errs = append(errs, snapshot.Close())
	}
	l.snapshots = nil
	return errors.Join(errs...)
}

// takeSnapshot copies a saved oracle's file, which must still hold the kind that was planned.
func takeSnapshot(ctx context.Context, o *plan.Oracle) (*geofile.Snapshot, error) {
	file, err := geofile.Open(o.Saved.Path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	if file.Kind != o.Kind {
		return nil, sdk.Errorf(sdk.ErrInvalid, "%s changed from a %s to a %s while it was being opened", o.Saved.Path, o.Kind, file.Kind)
	}
	return file.Snapshot(ctx)
}
