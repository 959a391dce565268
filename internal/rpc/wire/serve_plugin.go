package wire

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"

	"google.golang.org/grpc"

	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// Register serves p on a server that [NewServer] made.
func Register(server *grpc.Server, p sdk.Plugin) {
	open := new(registry)
	pb.RegisterOraclesServer(server, oraclesServer{open: open})
	pb.RegisterPluginServer(server, pluginServer{plugin: admit.Plugin(p), open: open, kept: new(sync.Map), lenders: new(lenders)})
}

type pluginServer struct {
	pb.UnimplementedPluginServer
	plugin  sdk.Plugin
	open    *registry
	lenders *lenders
	// kept holds, by handle, the [sdk.Params] whose values the host will not send again.
	kept *sync.Map
}

func (srv pluginServer) Describe(ctx context.Context, _ *pb.Empty) (*pb.Description, error) {
	if err := offerExtensions(ctx); err != nil {
		return nil, err
	}
	return descriptionToWire(srv.plugin)
}

func (srv pluginServer) Derive(_ context.Context, plan *pb.Plan) (*pb.Offer, error) {
	kind := srv.oracleKind(plan.Kind)
	if kind.Derive == nil {
		return nil, srv.cannot("derive", plan.Kind)
	}
	offered, err := kind.Derive(paramsFromWire(plan.Params), mapSlice(plan.Inputs, offerFromWire))
	return &pb.Offer{Capabilities: capabilitiesToWire(offered)}, err
}

func (srv pluginServer) Check(_ context.Context, plan *pb.Plan) (*pb.Empty, error) {
	kind := srv.algorithmKind(plan.Kind)
	if kind.Check == nil {
		return nil, srv.cannot("check", plan.Kind)
	}
	return &pb.Empty{}, kind.Check(paramsFromWire(plan.Params), mapSlice(plan.Inputs, offerFromWire))
}

func (srv pluginServer) Open(raw pb.Plugin_OpenServer) error {
	return srv.open.reply(raw, func(ctx context.Context, s *stream, header *pb.Frame, undo *cleanup) (err error) {
		task := header.GetTask()
		kind := srv.oracleKind(task.GetKind())
		if task == nil || kind.Open == nil {
			return srv.cannot("open", task.GetKind())
		}
		req := sdk.OpenRequest{Data: sdk.Dataset{Metric: metricFromWire(task.Metric), Columns: task.Columns}}
		if req.Params, err = srv.receiveParams(s, task, kind.Params); err != nil {
			return err
		}
		var groups []int64
		if err := s.receiveData(ctx, &req.Data.Items, &groups); err != nil {
			return err
		}
		if kind.Data {
			if err := req.Data.Check(); err != nil {
				return err
			}
		}
		if req.Inputs, err = srv.inputs(ctx, task.Inputs, undo); err != nil {
			return err
		}
		large := 8*len(req.Data.Points.Coords) > maxPreallocation
		o, err := openWhole(ctx, s, kind, req, groups)
		if err != nil {
			return err
		}
		if large {
			// The oracle has probably copied the data. Collecting it now keeps it from adding to the peak memory of the first queries.
			req, s.previous = sdk.OpenRequest{}, nil
			runtime.GC()
		}
		return srv.publish(s, kind.Name, o, undo)
	})
}

func (srv pluginServer) Load(raw pb.Plugin_LoadServer) error {
	return srv.open.reply(raw, func(ctx context.Context, s *stream, header *pb.Frame, undo *cleanup) (err error) {
		saved := header.GetSaved()
		kind := srv.oracleKind(saved.GetKind())
		if saved == nil || kind.Load == nil {
			return srv.cannot("load", saved.GetKind())
		}
		if err := s.receiveOnly(nil); err != nil {
			return err
		}
		req := sdk.LoadRequest{Path: string(saved.Path), Offset: saved.Offset}
		if req.Bytes, err = mapSection(req.Path, req.Offset, saved.Length, undo); err != nil {
			return err
		}
		o, err := kind.Load(ctx, req)
		if err != nil {
			return err
		}
		return srv.publish(s, kind.Name, o, undo)
	})
}

func (srv pluginServer) Run(raw pb.Plugin_RunServer) error {
	return srv.open.reply(raw, func(ctx context.Context, s *stream, header *pb.Frame, undo *cleanup) (err error) {
		task := header.GetTask()
		kind := srv.algorithmKind(task.GetKind())
		if task == nil || kind.Run == nil {
			return srv.cannot("run", task.GetKind())
		}
		var req sdk.RunRequest
		if req.Params, err = srv.receiveParams(s, task, kind.Params); err != nil {
			return err
		}
		if err := s.receiveOnly(queriesLayout(&req.Queries)); err != nil {
			return err
		}
		if req.Inputs, err = srv.inputs(ctx, task.Inputs, undo); err != nil {
			return err
		}
		collectGarbageBefore(req.Queries)
		return kind.Run(ctx, req, func(t sdk.Table) error { return s.sendBatch(batch{columns: t}) })
	})
}

func (srv pluginServer) Close(_ context.Context, handle *pb.Handle) (*pb.Empty, error) {
	srv.kept.Delete(handle.Oracle)
	return &pb.Empty{}, srv.open.remove(handle.Oracle)
}

// publish registers a new oracle and sends its handle. Its inputs and its mapped file then stay open until it is closed.
func (srv pluginServer) publish(s *stream, kind string, o sdk.Oracle, undo *cleanup) error {
	if o == nil {
		return fmt.Errorf("kind %q gave neither an oracle nor an error", kind)
	}
	if closer, ok := o.(io.Closer); ok {
		undo.add(closer.Close)
	}
	handle := srv.open.add(o, srv.plugin.Name+"."+kind, undo)
	if err := s.send(&pb.Frame{Body: &pb.Frame_Opened{Opened: &pb.Handle{Oracle: handle}}}); err != nil {
		return errors.Join(err, srv.open.remove(handle))
	}
	return nil
}

// inputs returns a task's oracles, which can be asked until undo runs.
func (srv pluginServer) inputs(ctx context.Context, list []*pb.Input, undo *cleanup) (oracles []sdk.Oracle, err error) {
	for _, input := range list {
		if len(input.Socket) == 0 {
			e, err := srv.open.acquire(input.Oracle, undo)
			if err != nil {
				return nil, err
			}
			oracles = append(oracles, localInput(e))
			continue
		}
		o, err := srv.lenders.borrow(ctx, input)
		if err != nil {
			return nil, err
		}
		oracles = append(oracles, o)
	}
	return oracles, nil
}

// oracleKind returns the zero kind for an unknown name.
func (srv pluginServer) oracleKind(name string) sdk.OracleKind {
	for _, kind := range srv.plugin.Oracles {
		if kind.Name == name {
			return kind
		}
	}
	return sdk.OracleKind{}
}

// algorithmKind returns the zero kind for an unknown name.
func (srv pluginServer) algorithmKind(name string) sdk.AlgorithmKind {
	for _, kind := range srv.plugin.Algorithms {
		if kind.Name == name {
			return kind
		}
	}
	return sdk.AlgorithmKind{}
}

func (srv pluginServer) cannot(verb, kind string) error {
	return sdk.Errorf(sdk.ErrUnsupported, "plugin %q cannot %s the kind %q", srv.plugin.Name, verb, kind)
}
