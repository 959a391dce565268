package remote_test

import (
	"math/rand/v2"
	"testing"

	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/internal/verify/synth"
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk"
	"github.com/geohost/geohost/sdk/sdktest"
)

func TestServedIndexConforms(t *testing.T) {
	index, err := points.NewIndex(t.Context(), synth.Clustered.Dataset(rand.New(rand.NewPCG(1, 1)), 300, 2))
	if err != nil {
		t.Fatal(err)
	}
	server, err := remote.Listen(remote.Options{Address: "127.0.0.1:0"})
	if err != nil {
		t.Fatal(err)
	}
	server.Put("set", index)
	server.SetHealthy(true)
	go func() { _ = server.Run() }() // If it fails, so do the calls.
	defer server.Drain()
	with := sdk.Params{"address": server.Listener.Addr().String(), "oracle": "set"}
	sdktest.Run(t, remote.Plugin(), sdktest.Options{Trials: 4, Params: map[string]sdk.Params{"remote": with}})
}
