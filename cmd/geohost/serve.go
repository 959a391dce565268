package main

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/rpc/remote"
	"github.com/geohost/geohost/internal/setting"
)

// restartPause keeps a plugin that dies at once from being started in a tight loop.
const restartPause = 200 * time.Millisecond

func (a *app) serveCommand() *cobra.Command {
	var sets []string
	var opts remote.Options
	cmd := &cobra.Command{
		Use:   "serve PIPELINE",
		Short: "Keep a pipeline's oracles open for other processes to query",
		Long: `Serve a pipeline's oracles over gRPC, by name. Clients can only query them. Another
geohost uses one as the kind host.remote. SIGTERM lets running requests finish.`,
		Example: `  geohost serve pipeline.yaml
  geohost kth --oracle host.remote --with oracle=people -k 1e6 --at 48.86,2.35`,
		Args: oneArgument("PIPELINE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := a.loadPipeline(args[0], sets)
			if err != nil {
				return err
			}
			if len(p.Oracles) == 0 {
				return usageError("the pipeline has no oracles to serve")
			}
			opts.Logger = a.logger(p).Named("serve")
			server, err := remote.Listen(opts)
			if err != nil {
				return err
			}
			defer server.Drain()
			return a.serve(cmd, p, server, opts.Logger)
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&sets, "set", nil, "override one key, as `key=value`; may be repeated")
	flags.StringVar(&opts.Address, "listen", remote.DefaultAddress, "the `address`; any but loopback needs TLS and a token")
	flags.StringVar(&opts.CertFile, "tls-cert", "", "the server's certificate `file`")
	flags.StringVar(&opts.KeyFile, "tls-key", "", "its private key's `file`")
	flags.StringVar(&opts.TokenFile, "token-file", "", "a `file` with the token that clients must send")
	return cmd
}

// serve opens the oracles, and opens them again whenever a plugin ends.
func (a *app) serve(cmd *cobra.Command, p *config.Pipeline, server *remote.Server, log hclog.Logger) error {
	failed, started := make(chan error, 1), false
	for pause := restartPause; ; pause = min(2*pause, time.Minute) {
		var lost bool
		fresh := *p
		err := a.withHost(cmd, &fresh, func(ctx context.Context, h *host.Host) error {
			for _, name := range slices.Sorted(maps.Keys(p.Oracles)) {
				oracle, err := h.Oracle(ctx, name)
				if err != nil {
					lost = started
					return err
				}
				server.Put(name, oracle)
			}
			server.SetHealthy(true)
			a.console.dropBar()
			if started {
				log.Warn("the plugins have been restarted")
			} else {
				go func() { failed <- server.Run() }()
			}
			started, pause = true, restartPause
			a.console.Note(fmt.Sprint("serving on ", server.Listener.Addr()))
			select {
			case err := <-failed:
				return err
			case <-h.Lost():
				lost = true
			case <-ctx.Done():
				server.Drain()
			}
			return nil
		})
		if !lost {
			return err
		}
		server.SetHealthy(false)
		if err != nil && cmd.Context().Err() == nil {
			log.Error("the oracles are not open", "cause", setting.Of(err).In(a.console.spelling))
		}
		log.Warn(fmt.Sprintf("a plugin has ended; starting again in %v", pause))
		select {
		case <-time.After(pause):
		case <-cmd.Context().Done():
			return nil
		}
	}
}
