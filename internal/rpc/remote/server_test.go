package remote

import (
	"context"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// testTimeout ends a test that would hang. It is shorter than drainTime and requestTime.
const testTimeout = 25 * time.Second

// line has more items than the buffers between a server and a client hold.
type line struct {
	// counting, unless nil, runs during each count.
	counting func()
}

const lineChunks, lineChunk = 32, 1 << 14

func (line) Info() sdk.Info { return sdk.Info{Dim: 1, Min: []float64{0}, Max: []float64{1}} }

func (l line) Count(context.Context, sdk.CountRequest) (sdk.Bounds, error) {
	if l.counting != nil {
		l.counting()
	}
	return sdk.Bounds{Value: []float64{7}}, nil
}

func (line) Items(_ context.Context, emit func(sdk.Items) error) error {
	items := sdk.Items{Points: sdk.Points{Dim: 1, Coords: make([]float64, lineChunk)}}
	for range lineChunks {
		if err := emit(items); err != nil {
			return err
		}
	}
	return nil
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func bounded(t *testing.T) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testTimeout)
	t.Cleanup(cancel)
	return ctx
}

func serve(t *testing.T, o sdk.Oracle, tokenFile string) (s *Server, address string) {
	return serveWith(t, o, Options{TokenFile: tokenFile})
}

func serveWith(t *testing.T, o sdk.Oracle, opts Options) (s *Server, address string) {
	opts.Address = "127.0.0.1:0"
	s, err := Listen(opts)
	check(t, err)
	s.Put("set", o)
	go func() { _ = s.Run() }() // If it fails, so do the calls.
	t.Cleanup(s.grpc.Stop)
	return s, s.Listener.Addr().String()
}

func borrow(t *testing.T, address string, timeout float64) (sdk.Oracle, error) {
	o, err := open(bounded(t), sdk.OpenRequest{Params: sdk.Params{"address": address, "oracle": "set", "timeout": timeout}})
	if err == nil {
		t.Cleanup(func() { _ = o.(io.Closer).Close() })
	}
	return o, err
}

func dial(t *testing.T, address, token string) *grpc.ClientConn {
	conn, err := grpc.NewClient("passthrough:///"+address, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithPerRPCCredentials(bearer(token)))
	check(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func count(ctx context.Context, o sdk.Oracle) error {
	queries := sdk.Queries{Points: sdk.Points{Dim: 1, Coords: []float64{0}}}
	_, err := sdk.Count(ctx, o, sdk.CountRequest{Queries: queries, Radius: sdk.Values{1}})
	return err
}

func countAt(t *testing.T, address string) {
	t.Helper()
	o, err := borrow(t, address, 0)
	check(t, err)
	check(t, count(bounded(t), o))
}

// stallReaders has n clients stop reading while another asks, and then read on. It returns how many had been dropped.
func stallReaders(t *testing.T, n int) (dropped int) {
	_, address := serve(t, line{}, "")
	o, err := borrow(t, address, 0)
	check(t, err)
	ctx, began, resume, ended := bounded(t), make(chan bool, n), make(chan bool), make(chan error, n)
	for range n {
		go func() {
			items := 0
			err := sdk.StreamItems(t.Context(), o, func(part sdk.Items) error {
				if items == 0 {
					began <- true
					<-resume
				}
				items += part.Len()
				return nil
			})
			if err == nil && items != lineChunks*lineChunk {
				err = errors.New("a short answer passed for a whole one")
			}
			ended <- err
		}()
	}
	for i := range n {
		select {
		case <-began:
		case <-ctx.Done():
			t.Fatalf("%d stalled clients hold up the next", i)
		}
	}
	countAt(t, address)
	close(resume)
	for range n {
		if err := <-ended; err != nil && strings.Contains(err.Error(), "stopped sending or reading") {
			dropped++
		} else {
			check(t, err)
		}
	}
	return dropped
}

func TestStalledReadersHoldUpNobodyAndMayResume(t *testing.T) {
	if dropped := stallReaders(t, 2*maxRunning); dropped != 0 {
		t.Errorf("%d were dropped, though there was room", dropped)
	}
}

func TestTooManyStalledReadersAreDropped(t *testing.T) {
	t.Parallel()
	const extra = 5
	if dropped := stallReaders(t, maxRunning+maxParked+extra); dropped < extra {
		t.Errorf("%d were dropped, so memory is not bounded", dropped)
	}
}

func TestSilentSendersAndWatchesHoldUpNobody(t *testing.T) {
	s, address := serve(t, line{}, "")
	ctx, senders, watchers := bounded(t), dial(t, address, ""), dial(t, address, "")
	for range 2 * maxRunning {
		_, err := pb.NewOraclesClient(senders).Ask(t.Context())
		check(t, err)
	}
	for range maxStreams {
		watch, err := grpc_health_v1.NewHealthClient(watchers).Watch(t.Context(), &grpc_health_v1.HealthCheckRequest{})
		check(t, err)
		_, err = watch.Recv()
		check(t, err)
	}
	for len(s.queries) < 2*maxRunning && ctx.Err() == nil {
		time.Sleep(time.Millisecond)
	}
	countAt(t, address)
}

func TestBusyRequestsKeepTheirTurns(t *testing.T) {
	var running atomic.Int64
	_, address := serve(t, line{counting: func() {
		if n := running.Add(1); n > maxRunning {
			t.Errorf("%d run at once", n)
		}
		time.Sleep(3 * parkAfter)
		running.Add(-1)
	}}, "")
	o, err := borrow(t, address, 0)
	check(t, err)
	var clients sync.WaitGroup
	for range 2 * maxRunning {
		clients.Go(func() {
			if err := count(bounded(t), o); err != nil {
				t.Error(err)
			}
		})
	}
	clients.Wait()
}

func TestOnlyQueriesDelayDraining(t *testing.T) {
	t.Parallel()
	s, address := serve(t, line{}, "")
	speechless, err := net.Dial("tcp", address)
	check(t, err)
	defer func() { _ = speechless.Close() }()
	conn := dial(t, address, "")
	_, err = grpc_reflection_v1.NewServerReflectionClient(conn).ServerReflectionInfo(t.Context())
	check(t, err)
	watch, err := grpc_health_v1.NewHealthClient(conn).Watch(t.Context(), &grpc_health_v1.HealthCheckRequest{})
	check(t, err)
	_, err = watch.Recv()
	check(t, err)
	drained := make(chan bool)
	go func() {
		s.Drain()
		close(drained)
	}()
	select {
	case <-drained:
	case <-bounded(t).Done():
		t.Fatal("it is still draining")
	}
	for err == nil {
		_, err = watch.Recv()
	}
	if status.Code(err) != codes.Unavailable {
		t.Errorf("the watch ended with %v", err)
	}
}

func TestWrongTokenIsUnauthenticated(t *testing.T) {
	tokenFile := filepath.Join(t.TempDir(), "token")
	check(t, os.WriteFile(tokenFile, []byte("secret"), 0o600))
	s, address := serve(t, line{}, tokenFile)
	methods := []string{pb.Plugin_Describe_FullMethodName}
	for service, info := range s.grpc.GetServiceInfo() {
		for _, method := range info.Methods {
			methods = append(methods, "/"+service+"/"+method.Name)
		}
	}
	for _, token := range []string{"", "wrong"} {
		conn := dial(t, address, token)
		for _, method := range methods {
			want := codes.Unauthenticated
			if method == grpc_health_v1.Health_Check_FullMethodName {
				want = codes.OK
			}
			if err := conn.Invoke(bounded(t), method, &pb.Empty{}, &pb.Empty{}); status.Code(err) != want {
				t.Errorf("%s with the token %q: %v", method, token, err)
			}
		}
	}
	if _, err := borrow(t, address, 0); !errors.Is(err, sdk.ErrInvalid) {
		t.Errorf("host.remote: %v", err)
	}
}

func TestBusyServerIsWaitedFor(t *testing.T) {
	t.Parallel()
	const timeout = 2 * time.Second
	_, address := serve(t, line{counting: func() { time.Sleep(2 * timeout) }}, "")
	o, err := borrow(t, address, timeout.Seconds())
	check(t, err)
	check(t, count(bounded(t), o))
}
