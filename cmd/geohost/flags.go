package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// paramFlag is a flag that sets one of the job's parameters.
type paramFlag struct {
	param           string
	name, shorthand string
	kind            sdk.ParamType
	usage           string
}

// register takes every value as text, so that flags and pipelines parse numbers alike.
func (f paramFlag) register(flags *pflag.FlagSet) {
	switch f.kind {
	case sdk.BoolParam:
		flags.BoolP(f.name, f.shorthand, false, f.usage)
	case sdk.FloatsParam, sdk.ColumnsParam:
		flags.StringArrayP(f.name, f.shorthand, nil, f.usage)
	default:
		flags.StringP(f.name, f.shorthand, "", f.usage)
	}
}

// value returns the flag's value for a pipeline. A radius that is no plain number stays
// text, as only the host can tell whether the op takes a list, and what a unit comes to. So do the names of columns.
func (f paramFlag) value(flags *pflag.FlagSet) (any, error) {
	value, err := params.Convert(f.kind, f.text(flags))
	if err != nil && params.IsRadius(f.param, f.kind) || err == nil && params.NamesColumns(f.kind) {
		return f.text(flags), nil
	}
	return value, err
}

func (f paramFlag) text(flags *pflag.FlagSet) string {
	value := flags.Lookup(f.name).Value
	if repeated, ok := value.(pflag.SliceValue); ok {
		return strings.Join(repeated.GetSlice(), ",")
	}
	return value.String()
}

// String returns the flag as users type it.
func (f paramFlag) String() string {
	if f.shorthand != "" {
		return "-" + f.shorthand
	}
	return "--" + f.name
}

// decimalFlag reads a whole number as a pipeline does. Alone, pflag takes 010 for octal.
type decimalFlag struct{ pflag.Value }

func (f decimalFlag) Set(text string) error {
	if whole, err := params.Convert(sdk.IntParam, text); err == nil {
		text = fmt.Sprint(whole)
	}
	return f.Value.Set(text)
}

// useDecimalFlags makes a [decimalFlag] of every whole-number flag of cmd and its subcommands.
func useDecimalFlags(cmd *cobra.Command) {
	wrap := func(flag *pflag.Flag) {
		if flag.Value.Type() == "int" {
			flag.Value = decimalFlag{flag.Value}
		}
	}
	cmd.Flags().VisitAll(wrap)
	cmd.PersistentFlags().VisitAll(wrap)
	for _, child := range cmd.Commands() {
		useDecimalFlags(child)
	}
}

func usageError(format string, args ...any) error { return sdk.Errorf(sdk.ErrInvalid, format, args...) }

// nameFlag rewords an error about a key of a pipeline that was made from flags.
func nameFlag(err error, flags []paramFlag) error {
	keyed, ok := errors.AsType[*config.KeyError](err)
	if !ok {
		return err
	}
	if flag := flagFor(keyed.Key, flags); flag != "" {
		return &config.KeyError{Key: flag, Err: keyed.Err}
	}
	return keyed.Err
}

// irregularFlags holds the keys whose flag is not named after their last part.
var irregularFlags = map[string]string{
	"data." + sourceName + ".path":    "SOURCE",
	"data." + queriesName + ".path":   "--queries",
	"data." + queriesName + ".cols":   "--query-cols",
	"data." + queriesName + ".filter": "--query-filter",
	"data." + queriesName + ".points": "--at",
	"oracles." + oracleName + ".data": "SOURCE",
	"oracles." + oracleName + ".from": "--oracle",
	"oracles." + oracleName + ".kind": "",
	"jobs.0.op":                       "",
	"jobs.0.oracle":                   "",
	"jobs.0.against":                  "--data",
	"jobs.0.out":                      "-o",
	"jobs.0.queries":                  "--queries or --at",
}

// flagFor returns the flag that set key, or "" if no one flag did.
func flagFor(key string, flags []paramFlag) string {
	if flag, ok := irregularFlags[key]; ok {
		return flag
	}
	if param, ok := strings.CutPrefix(key, "oracles."+oracleName+".with."); ok {
		if i := slices.IndexFunc(flags, func(flag paramFlag) bool { return flag.param == param }); i >= 0 {
			return flags[i].String()
		}
		return "--with " + param
	}
	for _, flag := range flags {
		if key == "jobs.0.with."+flag.param {
			return flag.String()
		}
	}
	path := strings.Split(key, ".")
	if wholeEntry := len(path) == 2; wholeEntry {
		return ""
	}
	return "--" + hostFlagName(strings.ReplaceAll(path[len(path)-1], "_", "-"), flags)
}
