package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/version"
)

// app holds what all commands share.
type app struct {
	console *console
	// parsed tells that the command line was accepted, so that a later error is not one of usage.
	parsed bool

	pluginDirs []string
	threads    int
	timeout    float64
	logLevel   string
	stats      bool
}

// rootCommand returns the commands, ready to run a command line.
func (a *app) rootCommand(args []string) *cobra.Command {
	root := &cobra.Command{
		Use:   "geohost",
		Short: "How far is the k-th nearest thing?",
		Long: `geohost finds the distance to the k-th nearest neighbour without listing k
neighbours, gives bounds with every answer, and runs on any oracle that a plugin offers.

Any plugin's algorithm is a command too, as PLUGIN.KIND; 'geohost plugin show NAME' lists them.`,
		Example: `  geohost kth scan.xyz -k 1000 -o distances.csv
  geohost knn shops.csv -k 3 --at 12.5,40
  geohost run pipeline.yaml`,
		Version:       version.String(),
		SilenceUsage:  true,
		SilenceErrors: true,

		ValidArgsFunction: a.completeAlgorithm,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			err := cmd.ValidateRequiredFlags()
			a.parsed = err == nil
			return err
		},
	}
	root.SetArgs(args)
	root.SetOut(a.console.results)
	root.SetErr(a.console)
	root.SetVersionTemplate("geohost {{.Version}}\n")

	a.registerGlobalFlags(root.PersistentFlags())

	root.AddGroup(&cobra.Group{ID: queryGroup, Title: "Queries:"})
	for _, query := range queryCommands {
		root.AddCommand(a.queryCommand(query, args))
	}
	root.AddCommand(a.runCommand(), a.serveCommand(), a.infoCommand(), a.pluginCommand(), versionCommand())
	useDecimalFlags(root)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	for _, cmd := range root.Commands() {
		if cmd.HasSubCommands() {
			refuseUnknownSubcommands(cmd)
		} else if cmd.Name() == "help" {
			cmd.Args = func(_ *cobra.Command, topic []string) error {
				_, _, err := root.Find(topic)
				return err
			}
		}
	}
	return root
}

func (a *app) registerGlobalFlags(flags *pflag.FlagSet) {
	flags.StringArrayVar(&a.pluginDirs, "plugin-dir", nil, "look for plugins in this `folder` first; may be repeated")
	flags.IntVar(&a.threads, "threads", 0, "threads for each process (default one for each core)")
	flags.Float64Var(&a.timeout, "plugin-timeout", 0, "`seconds` that a plugin may stay silent during a call (default 600)")
	flags.StringVar(&a.logLevel, "log-level", "", "plugins' log `level`: trace, debug, info, warn, error or off (default warn)")
	flags.BoolVar(&a.stats, "stats", false, "report each stage's time, the probes and the vector kernel")
	flags.BoolVarP(&a.console.quiet, "quiet", "q", false, "leave out notes and the progress bar")
}

// refuseUnknownSubcommands overrides cobra, which would answer them with help and success.
func refuseUnknownSubcommands(parent *cobra.Command) {
	parent.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
	parent.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return nil
		}
		var known []string
		for _, child := range cmd.Commands() {
			known = append(known, child.Name())
		}
		return params.Unknown("command", args[0], known)
	}
}

// oneArgument accepts exactly one argument, which messages call what.
func oneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("want one %s, got %d", what, len(args))
		}
		return nil
	}
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "geohost %s %s %s/%s\n", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		},
	}
}
