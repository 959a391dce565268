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
		plain := strings.NewReplacer("_", "-", "=", "-", " ", "-").Replace(printable(p.Name))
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
