package remote

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"

	"github.com/geohost/geohost/internal/rpc/forward"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/version"
	"github.com/geohost/geohost/sdk"
)

// DefaultAddress is where a server listens unless told otherwise.
const DefaultAddress = "127.0.0.1:7411"

// Kind is the full name of the kind that [Plugin] offers.
const Kind = "host.remote"

// defaultTimeout is in seconds. It is as long as a server's graceful shutdown, during which the server answers no health check.
const defaultTimeout = float64(drainTime / time.Second)

// longestTimeout caps the timeout, in seconds, so that it fits a [time.Duration]. It is over 30 years.
const longestTimeout = 1e9

// Plugin returns the plugin "host", which is built in.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "host", Version: version.String(), Doc: "What the host offers by itself.", Oracles: []sdk.OracleKind{{
		Name: "remote", Doc: "An oracle that another geohost serves.", Offers: forward.Capabilities() &^ sdk.CanSave, Open: open,
		Params: []sdk.Param{
			{Name: "address", Type: sdk.StringParam, Default: DefaultAddress, Doc: "the server's host and port"},
			{Name: "oracle", Type: sdk.StringParam, Required: true, Doc: "the oracle's name in the server's pipeline"},
			{Name: "token_file", Type: sdk.StringParam, Doc: "a file that holds the server's token"},
			{Name: "ca_file", Type: sdk.StringParam, Doc: "the certificate to trust; without one, the system's, and no TLS on loopback"},
			{Name: "timeout", Type: sdk.FloatParam, Default: defaultTimeout, Doc: "the seconds that the server may show no sign of life"},
		},
	}}}
}

type bearer string

func (b bearer) GetRequestMetadata(context.Context, ...string) (map[string]string, error) {
	return map[string]string{"authorization": "Bearer " + string(b)}, nil
}

// RequireTransportSecurity is false so that a token can be sent without TLS on
// loopback. To any other address, open always uses TLS.
func (bearer) RequireTransportSecurity() bool { return false }

func open(ctx context.Context, req sdk.OpenRequest) (sdk.Oracle, error) {
	seconds := cmp.Or(req.Params.Float("timeout"), defaultTimeout)
	if !(seconds > 0) {
		return nil, invalid("timeout must be a positive number of seconds, not %v", seconds)
	}
	watch := &watchdog{timeout: time.Duration(min(seconds, longestTimeout) * float64(time.Second))}
	address := req.Params.String("address")
	token, err := readToken(req.Params.String("token_file"))
	if err != nil {
		return nil, err
	}
	tlsConfig, err := clientTLS(address, req.Params.String("ca_file"))
	if err != nil {
		return nil, err
	}
	security := insecure.NewCredentials()
	if tlsConfig != nil {
		security = credentials.NewTLS(tlsConfig)
	}
	conn, err := grpc.NewClient("passthrough:///"+address,
		append(slices.Concat(wire.DialOptions(), watch.dialOptions()), grpc.WithTransportCredentials(security), grpc.WithPerRPCCredentials(bearer(token)))...)
	if err != nil {
		return nil, invalid("%w", err)
	}
	oracle, err := wire.OpenServed(ctx, conn, "the server at "+address, req.Params.String("oracle"))
	if err != nil && !errors.Is(err, sdk.ErrInvalid) {
		if advice := tlsAdvice(ctx, address, tlsConfig); advice != "" {
			return nil, invalid("the server at %s: %s", address, advice)
		}
	}
	return oracle, err
}
