package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/verify/conform"
	"github.com/geohost/geohost/sdk"
)

// checkedRows is how many rows of an author's file are read. Every trial scans them for each query.
const checkedRows = 1000

// pluginCheck is a run of the conformance kit, and what it has found.
type pluginCheck struct {
	trials int
	with   map[string]any
	// only, unless empty, is the one kind to try, and data the author's file.
	only, data string

	rows     [][]string
	failures []error
}

func (a *app) checkPluginCommand() *cobra.Command {
	var pairs []string
	var pipeline string
	c := pluginCheck{with: map[string]any{}}
	cmd := &cobra.Command{
		Use:     "check NAME[.KIND]",
		Short:   "Try the laws on a plugin's kinds, and print the smallest failing input",
		Example: "  geohost plugin check points\n  geohost plugin check torus --pipeline config/torus.yaml",
		Args:    oneArgument("NAME"),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			p := new(config.Pipeline)
			if pipeline != "" {
				if p, err = config.Load(pipeline); err != nil {
					return err
				}
			}
			for _, pair := range pairs {
				key, value, _ := strings.Cut(pair, "=")
				c.with[key] = value
			}
			name, only, _ := strings.Cut(args[0], ".")
			c.only = only
			return a.withHost(cmd, p, func(ctx context.Context, h *host.Host) error {
				plugin, err := h.Plugin(ctx, name)
				if err == nil {
					err = c.run(sdk.WithReporter(ctx, nil), plugin)
				}
				if empty := err == nil && c.rows == nil && c.failures == nil; empty && only != "" {
					return usageError("%s has no kind %q", name, only)
				} else if empty {
					a.console.Note(name + " has no kinds, so there is nothing to check")
				}
				return errors.Join(printTable(cmd.OutOrStdout(), c.rows), err, errors.Join(c.failures...))
			})
		},
	}
	cmd.Flags().StringArrayVar(&pairs, "with", nil, "a parameter of the kinds, as `key=value`; may be repeated")
	cmd.Flags().StringVar(&pipeline, "pipeline", "", "a pipeline `file` that says how to start the plugin")
	cmd.Flags().StringVar(&c.data, "data", "", fmt.Sprintf("a `file` whose first %d rows stand in for the seeded data", checkedRows))
	cmd.Flags().IntVar(&c.trials, "trials", conform.DefaultTrials, "the `number` of data sets for each kind")
	return cmd
}

// run tries the plugin's kinds. Its error is about the author's file; those of the kinds are recorded.
func (c *pluginCheck) run(ctx context.Context, plugin sdk.Plugin) error {
	for _, kind := range plugin.Oracles {
		if c.only != "" && c.only != kind.Name {
			continue
		}
		opts, err := c.options(ctx, kind.DataColumns)
		if err != nil {
			return err
		}
		remark := ""
		if kind.DataColumns != nil {
			remark = ", against its own answers only, as its items are not points"
		}
		accepted, failure := conform.Kind(ctx, kind, opts)
		c.record(plugin.Name+"."+kind.Name, accepted, remark, failure)
	}
	for _, kind := range plugin.Algorithms {
		if c.only != "" && c.only != kind.Name {
			continue
		}
		opts, err := c.options(ctx, nil)
		if err != nil {
			return err
		}
		// Parameters may be meant for the plugin's other kinds.
		maps.DeleteFunc(opts.With, func(name string, _ any) bool {
			return c.only == "" && !slices.ContainsFunc(kind.Params, func(p sdk.Param) bool { return p.Name == name })
		})
		accepted, failure := conform.Algorithm(ctx, kind, opts)
		c.record(plugin.Name+"."+kind.Name, accepted, "", failure)
	}
	return nil
}

func (c *pluginCheck) record(kind string, accepted int, remark string, failure error) {
	switch {
	case failure == nil:
		c.rows = append(c.rows, []string{kind, fmt.Sprintf("ok, %d trials%s", accepted, remark)})
	case errors.Is(failure, conform.ErrUntried):
		c.rows = append(c.rows, []string{kind, failure.Error()})
	default:
		c.failures = append(c.failures, fmt.Errorf("%s: %v", kind, failure))
	}
}

// options returns the kit's options for a kind, with the columns that it declares read from the author's file.
func (c *pluginCheck) options(ctx context.Context, columns []string) (conform.Options, error) {
	opts := conform.Options{Trials: max(c.trials, 1), With: maps.Clone(c.with)}
	if c.data == "" {
		return opts, nil
	}
	file := read.Options{Path: c.data, Cols: columns}
	if columns != nil {
		file.Metric = string(sdk.Euclidean) // They are not to be taken for places.
	}
	reader, err := read.Open(ctx, file)
	if err != nil {
		return opts, fmt.Errorf("--data: %w", err)
	}
	defer func() { _ = reader.Close() }()
	rows, err := reader.Next(checkedRows)
	if err != nil {
		return opts, fmt.Errorf("--data: %w", err)
	}
	data := sdk.Dataset{Items: rows.Items, Metric: reader.Layout().Metric, Columns: reader.Layout().Columns}
	opts.Data = func(*rand.Rand) sdk.Dataset { return data }
	return opts, nil
}
