package main

import (
	"cmp"
	"context"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	"github.com/spf13/cobra"
	"go.yaml.in/yaml/v3"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

const (
	printConfigUsage = "print the pipeline instead of running it"
	verifyUsage      = "check this `number` of answers against a linear scan"
)

func (a *app) runCommand() *cobra.Command {
	var sets []string
	var printConfig, check bool
	var verify int
	cmd := &cobra.Command{
		Use:   "run PIPELINE",
		Short: "Run a pipeline file",
		Long: `Run the jobs of a pipeline file, in YAML, TOML or JSON.

GEOHOST_* variables override the file, and --set overrides those. A pipeline
can name programs to start as plugins, and they run with your rights.`,
		Example: `  geohost run pipeline.yaml
  geohost run pipeline.yaml --set jobs.0.with.k=50
  geohost kth scan.xyz -k 1000 --print-config > pipeline.yaml`,
		Args: oneArgument("PIPELINE"),
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := a.loadPipeline(args[0], sets)
			if err != nil {
				return err
			}
			for i := range p.Jobs {
				p.Jobs[i].Verify = cmp.Or(verify, p.Jobs[i].Verify)
			}
			if !check {
				return a.runOrPrint(cmd, p, printConfig)
			}
			return a.withHost(cmd, p, func(ctx context.Context, h *host.Host) error {
				graph, err := h.Check(ctx)
				return cmp.Or(err, printTable(cmd.OutOrStdout(), slices.Collect(slices.Chunk(graph, 1))))
			})
		},
	}
	cmd.Flags().StringArrayVar(&sets, "set", nil, "override one key, as `key=value`; may be repeated")
	cmd.Flags().BoolVar(&check, "check", false, "validate the pipeline and print its graph, without loading data")
	cmd.Flags().IntVar(&verify, "verify", 0, verifyUsage)
	cmd.Flags().BoolVar(&printConfig, "print-config", false, printConfigUsage)
	return cmd
}

// loadPipeline reads the user's pipeline. From then on, messages name its keys and not the flags of other commands.
func (a *app) loadPipeline(path string, sets []string) (*config.Pipeline, error) {
	p, err := config.Load(path, sets...)
	if err == nil {
		a.console.spelling = setting.Keys
	}
	return p, err
}

// runOrPrint is the one path by which every job runs.
func (a *app) runOrPrint(cmd *cobra.Command, p *config.Pipeline, printConfig bool) error {
	return a.withHost(cmd, p, func(ctx context.Context, h *host.Host) error {
		if printConfig {
			return printPipeline(cmd.OutOrStdout(), p)
		}
		return h.Run(ctx)
	})
}

// printPipeline makes paths absolute, so that the pipeline runs wherever it is saved.
func printPipeline(w io.Writer, p *config.Pipeline) error {
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	p.Rebase(here)
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := cmp.Or(encoder.Encode(p), encoder.Close()); err != nil {
		return err
	}
	_, err = io.WriteString(w, text.String())
	return err
}

// logger returns a log on standard error, at the level of --log-level or else of the pipeline.
func (a *app) logger(p *config.Pipeline) hclog.Logger {
	level := hclog.LevelFromString(cmp.Or(a.logLevel, p.LogLevel, "warn"))
	return hclog.New(&hclog.LoggerOptions{Level: level, Output: a.console})
}

// withHost applies the global flags to p, and calls use with a host that it closes afterwards.
func (a *app) withHost(cmd *cobra.Command, p *config.Pipeline, use func(context.Context, *host.Host) error) (err error) {
	began := time.Now()
	p.PluginDirs = append(a.pluginDirs, p.PluginDirs...)
	p.LogLevel, p.PluginTimeout = cmp.Or(a.logLevel, p.LogLevel), cmp.Or(a.timeout, p.PluginTimeout)
	if cmd.Flags().Changed("threads") {
		p.Threads = a.threads
	}
	h, err := host.New(p, host.Options{Stdin: cmd.InOrStdin(), Stdout: cmd.OutOrStdout(), Logger: a.logger(p)})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(err, h.Close()) }()
	// More threads than cores gain nothing, and an absurd number would exhaust memory.
	if p.Threads > 0 && p.Threads < runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(p.Threads)
	}

	stopBar := a.console.showProgress()
	defer stopBar()
	ctx := setting.WithSpelling(sdk.WithReporter(cmd.Context(), a.console), a.console.spelling)
	if err := use(ctx, h); err != nil || !a.stats {
		return err
	}
	return printStats(a.console, h.Stats(), time.Since(began))
}
