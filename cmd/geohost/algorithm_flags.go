package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geohost/geohost/sdk"
)

// paramPrefix starts the flag of a parameter whose own name is taken. It works for every other parameter too.
const paramPrefix = "param-"

// hostPrefix starts a flag of the host whose own name a parameter has.
const hostPrefix = "host-"

// reservedFlags are the host's flags that keep their names whatever an algorithm's parameters are called.
// The list must never grow: a released plugin may have a parameter of any other name, which its users type as it is.
var reservedFlags = strings.Fields(`
	queries query-cols at keep-neighbor exclude-self keep out format where rows no-formula-guard data verify print-config
	cols drop weight-col radius-col metric box units sphere-radius input-format frame skip-invalid
	delimiter header decimal encoding oracle with help`)

// yieldToParams returns the host's flags, with [hostPrefix] before each that leaves its name to one of a kind's parameters.
func yieldToParams(hosts *pflag.FlagSet, kind sdk.AlgorithmKind) *pflag.FlagSet {
	isParam := func(name string) bool {
		return slices.ContainsFunc(kind.Params, func(p sdk.Param) bool { return plainFlagName(p) == name })
	}
	renamed := pflag.NewFlagSet("", pflag.ContinueOnError)
	renamed.SortFlags = false
	hosts.VisitAll(func(flag *pflag.Flag) {
		for isParam(flag.Name) && !slices.Contains(reservedFlags, flag.Name) {
			flag.Name = hostPrefix + flag.Name
		}
		renamed.AddFlag(flag)
	})
	return renamed
}

// hostFlagName returns the name that one of the host's flags has beside those of some parameters.
func hostFlagName(name string, params []paramFlag) string {
	for slices.ContainsFunc(params, func(flag paramFlag) bool { return flag.name == name }) {
		name = hostPrefix + name
	}
	return name
}

// plainFlagName returns the name of a parameter's flag, unless that is taken.
func plainFlagName(p sdk.Param) string {
	return strings.NewReplacer("_", "-", "=", "-", " ", "-").Replace(printable(p.Name))
}

// typedFlag shows a parameter's type in help, though its value is held as text.
type typedFlag struct {
	pflag.Value
	name sdk.ParamType
}

func (f typedFlag) Type() string { return string(f.name) }

// typedListFlag is a [typedFlag] that may be repeated.
type typedListFlag struct {
	typedFlag
	pflag.SliceValue
}

// registerParams gives cmd a flag for each of a kind's parameters, under a name that none of the host's flags has.
func registerParams(cmd *cobra.Command, kind sdk.AlgorithmKind, hosts ...*pflag.FlagSet) (registered []paramFlag) {
	flags := cmd.Flags()
	sets := append(slices.Clip(hosts), flags)
	taken := func(name string) bool {
		return slices.ContainsFunc(sets, func(set *pflag.FlagSet) bool { return set.Lookup(name) != nil })
	}
	aliases := map[string]string{}
	for _, p := range kind.Params {
		if kind.Queries && p.Name == "exclude_self" && p.Type == sdk.BoolParam {
			continue // The host's flag sets it.
		}
		plain := plainFlagName(p)
		// To pflag, a word in backquotes is the name of the value.
		flag := paramFlag{param: p.Name, name: plain, kind: p.Type, usage: strings.ReplaceAll(printable(describeParam(p)), "`", "'")}
		for flag.name == "" || flag.name[0] == '-' || taken(flag.name) {
			flag.name = paramPrefix + flag.name
		}
		if len(flag.name) == 1 && !slices.ContainsFunc(sets, func(set *pflag.FlagSet) bool { return set.ShorthandLookup(flag.name) != nil }) {
			flag.shorthand = flag.name
		}
		flag.register(flags)
		showType(flags.Lookup(flag.name), p.Type)
		if p.Type != sdk.StringParam || len(p.Choices) > 0 { // Other text may name a file.
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag.name, cobra.FixedCompletions(p.Choices, cobra.ShellCompDirectiveNoFileComp)))
		}
		aliases[p.Name], aliases[paramPrefix+plain] = flag.name, flag.name
		registered = append(registered, flag)
	}
	for alias := range aliases {
		if taken(alias) {
			delete(aliases, alias)
		}
	}
	flags.SetNormalizeFunc(func(_ *pflag.FlagSet, name string) pflag.NormalizedName {
		if actual, ok := aliases[name]; ok {
			name = actual
		}
		return pflag.NormalizedName(name)
	})
	return registered
}

func showType(flag *pflag.Flag, t sdk.ParamType) {
	if list, ok := flag.Value.(pflag.SliceValue); ok {
		flag.Value, flag.DefValue = typedListFlag{typedFlag{flag.Value, t}, list}, ""
	} else if t != sdk.BoolParam {
		flag.Value = typedFlag{flag.Value, t}
	}
}
