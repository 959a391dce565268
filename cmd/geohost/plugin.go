package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/sdk"
)

func (a *app) pluginCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "plugin",
		Short: "List, describe, write and check plugins",
		Long: `Plugins are executables named geohost-plugin-NAME. They are looked for in
--plugin-dir, in GEOHOST_PLUGIN_PATH, beside geohost, then on PATH.`,
		Example: "  geohost plugin list\n  geohost plugin show points",
	}
	cmd.AddCommand(&cobra.Command{
		Use:   "list",
		Short: "List the installed plugins, without starting them",
		Args:  cobra.NoArgs,
		RunE:  a.listPlugins,
	}, &cobra.Command{
		Use:     "show NAME",
		Short:   "Describe a plugin's kinds and their parameters",
		Example: "  geohost plugin show points",
		Args:    oneArgument("NAME"),
		RunE:    a.showPlugin,
	}, a.newPluginCommand(), a.checkPluginCommand())
	return cmd
}

func (a *app) listPlugins(cmd *cobra.Command, _ []string) error {
	var rows [][]string
	for _, found := range (launch.Finder{Dirs: a.pluginDirs}).List() {
		rows = append(rows, []string{found.Name, found.Path})
	}
	if rows == nil {
		a.console.Note("no plugins were found; see 'geohost plugin --help'")
	}
	return printTable(cmd.OutOrStdout(), rows)
}

func (a *app) showPlugin(cmd *cobra.Command, args []string) error {
	name, _, _ := strings.Cut(args[0], ".") // A kind leads to its plugin.
	return nameFlag(a.withHost(cmd, &config.Pipeline{}, func(ctx context.Context, h *host.Host) error {
		plugin, err := h.Plugin(ctx, name)
		if err != nil {
			return err
		}
		return printTable(cmd.OutOrStdout(), describePlugin(plugin))
	}), nil)
}

func describePlugin(plugin sdk.Plugin) [][]string {
	rows := append([][]string{{strings.TrimSpace(plugin.Name + " " + plugin.Version)}}, docRows(plugin.Doc)...)
	addKind := func(title, doc string, facts [][]string, params []sdk.Param) {
		rows = append(rows, nil, []string{title})
		rows = append(append(rows, docRows(doc)...), facts...)
		for _, p := range params {
			rows = append(rows, []string{"  " + p.Name + "=" + string(p.Type), describeParam(p)})
		}
	}
	for _, kind := range plugin.Oracles {
		facts := [][]string{{"  takes", describeInputs(kind.Data, "data", kind.Inputs)}, {"  offers", kind.Offers.String()}}
		if kind.DataColumns != nil {
			facts = append(facts, []string{"  data columns", strings.Join(kind.DataColumns, ", ")})
		}
		addKind("oracle "+plugin.Name+"."+kind.Name, kind.Doc, facts, kind.Params)
	}
	for _, kind := range plugin.Algorithms {
		facts := [][]string{{"  takes", describeInputs(kind.Queries, "queries", kind.Inputs)}}
		if kind.Columns != nil {
			facts = append(facts, []string{"  columns", admit.Headings(kind.Columns)})
		}
		addKind("algorithm "+plugin.Name+"."+kind.Name, kind.Doc, facts, kind.Params)
	}
	return rows
}

func docRows(doc string) (rows [][]string) {
	for line := range strings.Lines(doc) {
		rows = append(rows, []string{"  " + strings.TrimSpace(line)})
	}
	return rows
}

func describeInputs(takesPoints bool, points string, inputs sdk.Inputs) string {
	var takes []string
	if takesPoints {
		takes = append(takes, points)
	}
	if inputs.Max != 0 {
		oracles := "oracles"
		if inputs.Max == 1 {
			oracles = "an oracle"
		}
		if inputs.Need != 0 {
			oracles += " with " + inputs.Need.String()
		}
		takes = append(takes, oracles)
	}
	if takes == nil {
		return "nothing"
	}
	return strings.Join(takes, " and ")
}

func describeParam(p sdk.Param) string {
	text := p.Doc
	if len(p.Choices) > 0 {
		text += " (one of " + plainText(p.Choices) + ")"
	}
	if params.NamesColumns(p.Type) {
		text += " (" + describeColumns(p) + ")"
	}
	if p.Required {
		text += " (required)"
	} else if p.Default != nil {
		text += " (default " + plainText(p.Default) + ")"
	}
	return text
}

// describeColumns says what the columns that a parameter names may hold, and whose they are.
func describeColumns(p sdk.Param) string {
	holds, owner := "numbers or text", "the source"
	if p.Numeric {
		holds = "numbers"
	}
	if p.OfQueries {
		owner = "the queries"
	}
	return holds + ", of " + owner
}
