package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/admit"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/internal/rpc/launch"
	"github.com/geohost/geohost/sdk"
)

// addAlgorithm adds the command PLUGIN.KIND if the command line names one, whether to run it, for help or
// to complete a word. Only then is a plugin started to describe itself, so other commands pay nothing.
func (a *app) addAlgorithm(root *cobra.Command, args []string) error {
	if len(args) > 0 && args[0] != "help" && slices.ContainsFunc(root.Commands(), func(c *cobra.Command) bool { return c.Name() == args[0] }) {
		return nil
	}
	completing := len(args) > 1 && (args[0] == cobra.ShellCompRequestCmd || args[0] == cobra.ShellCompNoDescRequestCmd)
	if completing {
		args = args[1 : len(args)-1] // The last word is unfinished.
	}
	early, name := a.readAhead(args)
	pluginName, kindName, dotted := strings.Cut(name, ".")
	if _, _, err := root.Find(slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "help" })); !dotted || err == nil {
		return nil
	}
	plugin, err := early.describe(root, pluginName)
	if err == nil {
		err = a.addKind(root, plugin, name, kindName)
	} else if errors.Is(err, sdk.ErrInvalid) {
		err = fmt.Errorf("unknown command %q: %w", name, err)
	}
	if completing {
		return nil // There is then nothing to offer.
	}
	return err
}

// readAhead returns the global flags, which say where the plugins are, and the command's name, before its flags are known.
func (a *app) readAhead(args []string) (*app, string) {
	early := &app{console: new(console)}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.ParseErrorsAllowlist.UnknownFlags = true
	flags.BoolP("help", "h", false, "")
	early.registerGlobalFlags(flags)
	_ = flags.Parse(args) // The command will report what is wrong.
	early.console, early.stats = a.console, false
	if flags.Arg(0) == "help" {
		return early, flags.Arg(1)
	}
	return early, flags.Arg(0)
}

// describe starts a plugin just to learn its kinds.
func (a *app) describe(cmd *cobra.Command, name string) (plugin sdk.Plugin, err error) {
	err = a.withHost(cmd, new(config.Pipeline), func(ctx context.Context, h *host.Host) error {
		plugin, err = h.Plugin(ctx, name)
		return err
	})
	return plugin, nameFlag(err, nil)
}

func (a *app) addKind(root *cobra.Command, plugin sdk.Plugin, name, kindName string) error {
	var known []string
	for _, kind := range plugin.Algorithms {
		if kind.Name == kindName {
			a.addAlgorithmCommand(root, name, kind)
			return nil
		}
		known = append(known, plugin.Name+"."+kind.Name)
	}
	if slices.ContainsFunc(plugin.Oracles, func(kind sdk.OracleKind) bool { return kind.Name == kindName }) {
		return usageError("%s is a kind of oracle, not an algorithm; give it to a command, as in 'geohost info --oracle %[1]s'", name)
	}
	if known == nil {
		return usageError("unknown command %q: the plugin %s has no algorithms", name, plugin.Name)
	}
	return usageError("%w", params.Unknown("algorithm", name, known))
}

// completeAlgorithm offers the algorithms of the plugins whose names fit what has been typed. It starts no others.
func (a *app) completeAlgorithm(root *cobra.Command, _ []string, typed string) (found []cobra.Completion, _ cobra.ShellCompDirective) {
	for _, installed := range (launch.Finder{Dirs: a.pluginDirs}).List() {
		prefix := installed.Name + "."
		if typed == "" || !strings.HasPrefix(prefix, typed) && !strings.HasPrefix(typed, prefix) {
			continue
		}
		plugin, _ := a.describe(root, installed.Name) // One that fails has nothing to offer.
		for _, kind := range plugin.Algorithms {
			if name := prefix + kind.Name; strings.HasPrefix(name, typed) {
				summary, _, _ := strings.Cut(kind.Doc, "\n")
				found = append(found, cobra.CompletionWithDesc(printable(name), printable(summary)))
			}
		}
	}
	return found, cobra.ShellCompDirectiveNoFileComp
}

func (a *app) addAlgorithmCommand(root *cobra.Command, name string, kind sdk.AlgorithmKind) {
	var source sourceFlags
	var asked queryFlags
	q := query{op: name, yields: yieldOf(kind)}
	cmd := &cobra.Command{
		Use: name + sourcesUsage(kind.Inputs), Long: algorithmHelp(kind), GroupID: queryGroup,
		Args: func(cmd *cobra.Command, args []string) error {
			switch in := kind.Inputs; {
			case in.Max == 1 && in.Min == 1, len(args) == 0 && source.kind != "":
				return source.checkArgs(cmd, args)
			case len(args) < in.Min || in.Max >= 0 && len(args) > in.Max:
				return fmt.Errorf("want %s, got %d arguments", cmd.Use, len(args))
			case len(args) > 0:
				return source.checkArgs(cmd, args[:1])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := source.pipeline(args)
			if err == nil {
				err = asked.addJob(p, q, cmd.Flags())
			}
			if err == nil {
				err = source.setInputs(p, args)
			}
			if err == nil {
				err = a.runOrPrint(cmd, p, asked.printConfig)
			}
			return nameFlag(asFirstSource(err), q.flags)
		},
	}
	root.AddCommand(cmd)

	// The host's flags are made first, as most keep their names, and are listed last.
	hosts := &cobra.Command{}
	hosts.Flags().SortFlags = false
	asked.register(hosts.Flags(), q.yields)
	if kind.Inputs.Max != 0 {
		source.register(hosts)
	}
	useDecimalFlags(hosts)
	hosts.InitDefaultHelpFlag()
	hosts.Flags().Lookup("help").Usage = "help for " + name
	cmd.Flags().SortFlags = false
	hostFlags := yieldToParams(hosts.Flags(), kind)
	q.flags = registerParams(cmd, kind, hostFlags, root.PersistentFlags())
	cmd.Flags().AddFlagSet(hostFlags)
}

// yieldOf offers the flags for kept columns unless the declared columns show that they would do nothing.
func yieldOf(kind sdk.AlgorithmKind) yield {
	mayHave := func(name string) bool {
		return kind.Inputs.Max != 0 && (kind.Columns == nil || slices.ContainsFunc(kind.Columns, func(c sdk.Column) bool { return c.Name == name }))
	}
	switch {
	case kind.Queries && mayHave("neighbor"):
		return perNeighbor
	case kind.Queries:
		return perQuery
	case mayHave("id"):
		return perRow
	}
	return perSet
}

func sourcesUsage(in sdk.Inputs) string {
	usage := strings.Repeat(" SOURCE", min(max(in.Min, 0), 8))
	if in.Max < 0 || in.Max > in.Min+1 {
		return usage + " [SOURCE...]"
	} else if in.Max > in.Min {
		return usage + " [SOURCE]"
	}
	return usage
}

func algorithmHelp(kind sdk.AlgorithmKind) string {
	var lines []string
	for line := range strings.Lines(kind.Doc) {
		lines = append(lines, printable(strings.TrimRight(line, "\r\n")))
	}
	lines = append(lines, "", "It takes "+describeInputs(kind.Queries, "queries", kind.Inputs)+".")
	if kind.Columns != nil {
		lines = append(lines, "Columns: "+printable(admit.Headings(kind.Columns))+".")
	}
	if kind.Inputs.Max != 0 {
		lines = append(lines, "", sourceHelp)
	}
	return strings.TrimSpace(strings.Join(lines, "\n"))
}

// setInputs gives the pipeline's job an oracle for each SOURCE, all described by the same flags.
func (f *sourceFlags) setInputs(p *config.Pipeline, args []string) error {
	job := &p.Jobs[0]
	if len(args) == 0 && f.kind == "" {
		job.Oracle, p.Oracles = "", nil
	} else if len(args) > 1 {
		job.Oracle, job.From = "", []string{oracleName}
	}
	for i := 1; i < len(args); i++ {
		other, err := f.pipeline(args[i:])
		if err != nil {
			return err
		}
		number, oracle := strconv.Itoa(i+1), other.Oracles[oracleName]
		oracle.Data += number
		p.Data[oracle.Data], p.Oracles[oracleName+number] = other.Data[sourceName], oracle
		job.From = append(job.From, oracleName+number)
	}
	return nil
}

// asFirstSource moves an error about a later SOURCE to the first's key, which has the same flag.
func asFirstSource(err error) error {
	keyed, ok := errors.AsType[*config.KeyError](err)
	if !ok || strings.HasPrefix(keyed.Key, "jobs.") {
		return err
	}
	path := strings.Split(keyed.Key, ".")
	if len(path) > 1 {
		path[1] = strings.TrimRight(path[1], "0123456789")
	}
	return &config.KeyError{Key: strings.Join(path, "."), Err: keyed.Err}
}
