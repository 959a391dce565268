package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/metric"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

func (a *app) infoCommand() *cobra.Command {
	var source sourceFlags
	var format string
	cmd := &cobra.Command{
		Use:   "info SOURCE",
		Short: "Describe a data set and its oracle",
		Long:  "Describe SOURCE as the query commands see it: its rows, columns, metric and bounds, and what decided them.\n\n" + sourceHelp,
		Example: `  geohost info scan.xyz
  geohost info towns.csv --cols x,y --weight-col people --format json`,
		Args: source.checkArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			show, ok := infoFormats[format]
			if !ok {
				return usageError("--format: %w", params.Unknown("format", format, slices.Sorted(maps.Keys(infoFormats))))
			}
			p, err := source.pipeline(args)
			if err != nil {
				return err
			}
			return nameFlag(a.withHost(cmd, p, func(ctx context.Context, h *host.Host) error {
				oracle, err := h.Oracle(ctx, oracleName)
				if err != nil {
					return err
				}
				return show(cmd.OutOrStdout(), describe(oracle, h.Evidence(oracleName)))
			}), nil)
		},
	}
	cmd.Flags().SortFlags = false
	cmd.Flags().StringVar(&format, "format", "text", "output `format`: text or json")
	source.register(cmd)
	return cmd
}

// fact is one line of an oracle's description.
type fact struct {
	name  string
	value any
}

func describe(oracle sdk.Oracle, evidence string) []fact {
	info := oracle.Info()
	space, box := info.Metric.Resolved().Box()
	unit := metric.UnitOf(space)
	var facts []fact
	add := func(applies bool, name string, value any) {
		if applies {
			facts = append(facts, fact{name, value})
		}
	}
	add(true, "kind", info.Kind)
	add(info.Size > 0, "rows", info.Size)
	add(info.Size == 0, "rows", nil)
	add(true, "dim", info.Dim)
	add(len(info.Columns) > 0, "columns", info.Columns)
	add(true, "metric", space.Name)
	add(box != nil, "box", box)
	add(space.SphereRadius > 0, "sphere_radius", space.SphereRadius)
	add(unit != "", "units", unit)
	add(evidence != "", "evidence", evidence)
	add(true, "min", info.Min)
	add(true, "max", info.Max)
	add(info.Weighted, "weight", info.Weight)
	add(info.Balls, "balls", true)
	add(info.Ranks != nil, "k", info.Ranks)
	add(info.MinRank > 0, "min_k", info.MinRank)
	add(info.MinEps > 0, "eps", info.MinEps)
	add(info.Factor > 0 && !math.IsInf(info.Factor, 1), "factor", info.Factor)
	add(info.Confidence > 0, "confidence", info.Confidence)
	add(info.Field != "", "field", info.Field)
	add(true, "capabilities", strings.Split(sdk.CapabilitiesOf(oracle).String(), ", "))
	for _, name := range slices.Sorted(maps.Keys(info.Details)) {
		add(!slices.ContainsFunc(facts, func(f fact) bool { return f.name == name }), name, info.Details[name])
	}
	return facts
}

var infoFormats = map[string]func(io.Writer, []fact) error{
	"text": func(w io.Writer, facts []fact) error {
		var rows [][]string
		for _, f := range facts {
			rows = append(rows, []string{f.name, plainText(f.value)})
		}
		return printTable(w, rows)
	},
	"json": func(w io.Writer, facts []fact) error {
		object := map[string]any{}
		for _, f := range facts {
			object[f.name] = f.value
		}
		return json.NewEncoder(w).Encode(object)
	},
}

func plainText(value any) string {
	switch v := value.(type) {
	case nil:
		return "unknown"
	case float64:
		if text := strconv.FormatFloat(v, 'f', -1, 64); len(text) <= 24 {
			return text
		}
	case []float64:
		texts := make([]string, len(v))
		for i, x := range v {
			texts[i] = plainText(x)
		}
		return plainText(texts)
	case []string:
		return strings.Join(v, ", ")
	}
	return fmt.Sprint(value)
}
