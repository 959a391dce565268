package wire

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// The SDK gives Derive, Check and Close no context, so these calls have fixed timeouts.
const (
	planTimeout  = 30 * time.Second
	closeTimeout = 2 * time.Second
)

// Remote is a plugin at the other end of a connection.
type Remote struct {
	// Name is what the host calls the plugin, whatever it calls itself.
	Name string
	// Conn must have been dialled with [DialOptions]. The caller closes it.
	Conn grpc.ClientConnInterface
	// Dir is a private folder, with a short path, for a socket and temporary files.
	Dir string
	// Explain, unless nil, adds the process's exit status or log to an error that is the
	// plugin's fault. Its argument lost is true if the connection broke.
	Explain func(err error, lost bool) error
}

// Client presents a remote plugin as a local one.
type Client struct {
	remote      Remote
	service     pb.PluginClient
	peer        peer
	inputServer inputServer
	plugin      sdk.Plugin
	closed      atomic.Bool
	// takesParts tells that the plugin's Open takes [Parts].
	takesParts bool
	// takesGroups tells that it may be called [WithGroups].
	takesGroups bool
}

// Connect asks a plugin what it offers.
func Connect(ctx context.Context, remote Remote) (*Client, error) {
	c := &Client{
		remote:      remote,
		service:     pb.NewPluginClient(remote.Conn),
		peer:        peer{name: fmt.Sprintf("plugin %q", remote.Name), oracles: pb.NewOraclesClient(remote.Conn), explain: remote.Explain},
		inputServer: inputServer{socket: filepath.Join(remote.Dir, "host")},
	}
	var header metadata.MD
	description, err := c.service.Describe(ctx, &pb.Empty{}, grpc.Header(&header))
	if err != nil {
		return nil, c.peer.translate(ctx, err)
	}
	c.takesParts = len(header.Get(partsKey)) > 0
	c.takesGroups = len(header.Get(groupsKey)) > 0
	c.plugin = sdk.Plugin{
		Name: remote.Name, Version: description.Version, Doc: description.Doc,
		Oracles:    mapSlice(description.Oracles, c.oracleKind),
		Algorithms: mapSlice(description.Algorithms, c.algorithmKind),
	}
	return c, nil
}

// Plugin returns the plugin, whose functions make remote calls. Its oracles implement io.Closer and every
// capability's interface, so use [sdk.CapabilitiesOf] to learn what one offers.
func (c *Client) Plugin() sdk.Plugin { return c.plugin }

// Close stops serving inputs to the plugin, which is about to end. Closing its
// oracles afterwards does nothing.
func (c *Client) Close() {
	c.closed.Store(true)
	c.inputServer.stop()
}

func (c *Client) oracleKind(k *pb.OracleKind) sdk.OracleKind {
	kind := sdk.OracleKind{
		Name: k.Name, Doc: k.Doc, Params: mapSlice(k.Params, paramFromWire), Data: k.Data, DataColumns: k.DataColumns, AnyMetric: k.AnyMetric,
		Inputs: inputsFromWire(k.Inputs), Offers: capabilitiesFromWire(k.Offers...), FixedRanks: k.FixedRanks,
		Open: func(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) { return c.open(ctx, k.Name, req) },
	}
	if k.Derives {
		kind.Derive = func(params sdk.Params, inputs []sdk.Offer) (sdk.Capability, error) {
			offer, err := askAboutPlan(c, c.service.Derive, k.Name, params, inputs)
			return capabilitiesFromWire(offer.GetCapabilities()...), err
		}
	}
	if k.Loads {
		kind.Load = func(ctx context.Context, req sdk.LoadRequest) (sdk.Oracle, error) { return c.load(ctx, k.Name, req) }
	}
	return kind
}

func (c *Client) algorithmKind(k *pb.AlgorithmKind) sdk.AlgorithmKind {
	kind := sdk.AlgorithmKind{
		Name: k.Name, Doc: k.Doc, Params: mapSlice(k.Params, paramFromWire), Inputs: inputsFromWire(k.Inputs), Queries: k.Queries,
		OwnRows: k.OwnRows, AnyMetric: k.AnyMetric, Columns: mapSlice(k.Columns, declaredColumnFromWire),
		Run: func(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
			return c.run(ctx, k, req, emit)
		},
	}
	if k.Checks {
		kind.Check = func(params sdk.Params, inputs []sdk.Offer) error {
			_, err := askAboutPlan(c, c.service.Check, k.Name, params, inputs)
			return err
		}
	}
	return kind
}

// askAboutPlan calls Derive or Check, which judge a kind's parameters and inputs before anything is opened.
func askAboutPlan[T any](c *Client, ask func(context.Context, *pb.Plan, ...grpc.CallOption) (*T, error),
	kind string, params sdk.Params, inputs []sdk.Offer,
) (res *T, err error) {
	values, err := paramsToWire(params)
	if err != nil {
		return nil, err
	}
	err = c.withTimeout(planTimeout, func(ctx context.Context) (err error) {
		res, err = ask(ctx, &pb.Plan{Kind: kind, Params: values, Inputs: mapSlice(inputs, offerToWire)})
		return err
	})
	return res, err
}

// withTimeout makes a call for which the SDK passes no context, and blames the plugin if it times out.
func (c *Client) withTimeout(timeout time.Duration, call func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	err := call(ctx)
	if err == nil {
		return nil
	}
	err = c.peer.translate(ctx, err)
	if errors.Is(err, context.DeadlineExceeded) {
		return c.peer.blame(fmt.Errorf("no answer within %v", timeout), false)
	}
	return err
}

func (c *Client) open(ctx context.Context, kind string, req sdk.OpenRequest) (o sdk.Oracle, err error) {
	err = scoped(func(undo *cleanup) error {
		task, err := c.task(kind, req.Params, req.Inputs, undo)
		if err != nil {
			return err
		}
		groups := groupsToWire(ctx)
		task.Metric, task.Columns = metricToWire(req.Data.Metric), mapSlice(req.Data.Columns, text)
		values := attributesBatch(req.Params, nil)
		task.Values = values != nil
		o, err = c.openOracle(ctx, c.service.Open, kind, &pb.Frame{Body: &pb.Frame_Task{Task: task}}, values, dataLayout(&req.Data.Items, &groups), undo)
		return err
	})
	return o, err
}

func (c *Client) load(ctx context.Context, kind string, req sdk.LoadRequest) (o sdk.Oracle, err error) {
	err = scoped(func(undo *cleanup) (err error) {
		if req.Path == "" {
			req.Offset = 0
			if req.Path, err = writeTempFile(c.remote.Dir, req.Bytes, undo); err != nil {
				return err
			}
		}
		path, err := filepath.Abs(req.Path) // The plugin may run in another folder.
		if err != nil {
			return err
		}
		saved := &pb.Saved{Kind: kind, Path: []byte(path), Offset: req.Offset, Length: int64(len(req.Bytes))}
		o, err = c.openOracle(ctx, c.service.Load, kind, &pb.Frame{Body: &pb.Frame_Saved{Saved: saved}}, nil, nil, new(cleanup))
		return err
	})
	return o, err
}

// openOracle calls Open or Load, and returns a proxy for the new oracle. On success the
// steps of undo move to the proxy, and run when it is closed.
func (c *Client) openOracle(ctx context.Context, start method, kind string, header *pb.Frame, values sdk.Table, data layout,
	undo *cleanup,
) (sdk.Oracle, error) {
	var handle *pb.Handle
	calling, more := takeParts(ctx)
	err := c.peer.callInParts(calling, start, header, values, data, more, func(s *stream) error {
		frame, err := s.receive()
		if err != nil {
			return s.eofAsFault("a handle", err)
		}
		handle = frame.GetOpened()
		if handle == nil {
			return s.faultf("another frame where a handle was due")
		}
		undo.add(func() error { return c.closeOracle(handle) })
		return s.finish()
	})
	if err != nil {
		return nil, err
	}
	o, err := c.peer.proxy(ctx, handle.Oracle)
	if err != nil {
		return nil, err
	}
	o.info.Kind, o.cleanup = c.remote.Name+"."+kind, undo.take()
	o.routes = ctx.Value(groupsContextKey{}) != nil
	c.peer.proxies.Store(handle.Oracle, o)
	return o, nil
}

func (c *Client) closeOracle(handle *pb.Handle) error {
	c.peer.proxies.Delete(handle.Oracle)
	if c.closed.Load() {
		return nil
	}
	return c.withTimeout(closeTimeout, func(ctx context.Context) error {
		_, err := c.service.Close(ctx, handle)
		return err
	})
}

func (c *Client) run(ctx context.Context, kind *pb.AlgorithmKind, req sdk.RunRequest, emit func(sdk.Table) error) error {
	return scoped(func(undo *cleanup) error {
		task, err := c.task(kind.Name, req.Params, req.Inputs, undo)
		if err != nil {
			return err
		}
		check := admit.TableCheck{Indexed: kind.Queries, Queries: int64(req.Queries.Len())}
		values := attributesBatch(req.Params, c.keep(ctx, kind, req.Params, task))
		task.Values, task.Quiet = values != nil, group.IsWithin(ctx)
		header := &pb.Frame{Body: &pb.Frame_Task{Task: task}}
		return c.peer.callInParts(ctx, c.service.Run, header, values, queriesLayout(&req.Queries), nil, func(s *stream) error {
			return s.receiveEach(func(b batch) error {
				if err := check.Next(b.columns); err != nil {
					return s.faultf("%s.%s: %v", c.remote.Name, kind.Name, err)
				}
				return emit(b.columns)
			})
		})
	})
}

// task builds the header of Open or Run. An input that lives in this plugin is passed by its
// handle. The host serves any other to the plugin until undo runs.
func (c *Client) task(kind string, params sdk.Params, inputs []sdk.Oracle, undo *cleanup) (*pb.Task, error) {
	values, err := paramsToWire(params)
	if err != nil {
		return nil, err
	}
	task := &pb.Task{Kind: kind, Params: values, Inputs: make([]*pb.Input, len(inputs))}
	for i, o := range inputs {
		if own, ok := o.(*proxy); ok && own.peer == &c.peer {
			task.Inputs[i] = &pb.Input{Oracle: own.handle}
		} else if task.Inputs[i], err = c.inputServer.serve(o, undo); err != nil {
			return nil, err
		}
	}
	return task, nil
}
