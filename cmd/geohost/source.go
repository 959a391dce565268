package main

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/bundled"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/metric"
)

// The names in a pipeline that is made from flags.
const (
	sourceName  = "source"
	queriesName = "queries"
	oracleName  = "oracle"
)

const sourceHelp = `SOURCE is a data file, a folder or a quoted glob of like files, a saved .geo file, or - for standard input.
Rows count from 0, through the files in the order of their names.`

// sourceFlags holds the flags that describe SOURCE and the oracle to open on it.
type sourceFlags struct {
	data config.Data
	kind string
	with []string
}

// boxFlag is the value of --box.
type boxFlag struct {
	box  *config.Box
	text string
}

func (f *boxFlag) String() string { return f.text }
func (f *boxFlag) Type() string   { return "lengths" }

func (f *boxFlag) Set(text string) error {
	f.text = text
	return f.box.Set(text)
}

// frameFlag is the value of --frame, which is nil unless it is given.
type frameFlag struct{ frame **int }

func (f frameFlag) Type() string { return "int" }

func (f frameFlag) String() string {
	if *f.frame == nil {
		return ""
	}
	return strconv.Itoa(**f.frame)
}

func (f frameFlag) Set(text string) error {
	frame, err := strconv.Atoi(text)
	if err != nil {
		return errors.New("want a whole number")
	}
	*f.frame = &frame
	return nil
}

func (f *sourceFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.data.Cols, "cols", nil, "the coordinate `columns` (default those that the file declares or names, or all numeric ones but identifiers)")
	flags.StringSliceVar(&f.data.Drop, "drop", nil, "`columns` that are not coordinates")
	flags.StringVar(&f.data.WeightCol, "weight-col", "", "the `column` of weights")
	flags.StringVar(&f.data.RadiusCol, "radius-col", "", "the `column` of radii, which makes the rows balls")
	flags.Var(conditionFlag{&f.data.Filter}, "filter", "only the rows for which this `condition` holds take part, such as 'classification == 2'")
	flags.StringSliceVar(&f.data.By, "by", nil, "`columns` that split the rows into groups, each of which is a set of its own")
	flags.StringVar(&f.data.Metric, "metric", "", "the `metric`: "+strings.Join(metric.Names(), ", ")+" (default by the file's CRS or its columns' names)")
	flags.Var(&boxFlag{box: &f.data.Box}, "box", "the `lengths` of a periodic box: one, one for each axis (0 leaves it open), or none")
	flags.StringVar(&f.data.Units, "units", "", "the `unit` of distances and bare radii under geo and sky, such as m, mi or arcsec (default km, or deg)")
	flags.Float64Var(&f.data.SphereRadius, "sphere-radius", 0, "the sphere's `radius` under geo (default the Earth's, in km)")
	flags.StringVar(&f.data.Delimiter, "delimiter", "", "the `character` between the fields of text files (default detected)")
	flags.StringVar(&f.data.Header, "header", "", "whether text files start with column names: `yes|no` (default detected)")
	flags.StringVar(&f.data.Decimal, "decimal", "", "the decimal `mark` of text files: . or , (default detected)")
	flags.StringVar(&f.data.Encoding, "encoding", "", "the `encoding` of text files, such as windows-1250 (default detected)")
	flags.StringVar(&f.data.InputFormat, "input-format", "", "SOURCE's `format`, such as xyz, where its name does not tell")
	flags.Var(frameFlag{&f.data.Frame}, "frame", "the `number` of the frame to read from a trajectory, from 0")
	flags.BoolVar(&f.data.SkipInvalid, "skip-invalid", false, "drop bad rows, and keep the numbers of the rest")
	flags.StringVar(&f.kind, "oracle", "", "the oracle's `kind` (default "+bundled.Points.Index+", or "+bundled.Balls.Index+" with --radius-col)")
	flags.StringArrayVar(&f.with, "with", nil, "a parameter of the oracle's kind, as `key=value`; may be repeated")

	metrics := cobra.FixedCompletions(metric.Names(), cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("metric", metrics))
}

// checkArgs wants SOURCE, which only a kind named by --oracle may do without.
func (f *sourceFlags) checkArgs(cmd *cobra.Command, args []string) error {
	described := f.data
	described.Units = "" // It applies to any oracle.
	switch {
	case cmd.Flags().Changed("sphere-radius") && f.data.SphereRadius == 0:
		return errors.New("--sphere-radius must be positive")
	case len(args) == 0 && f.kind != "" && f.data.Cols != nil:
		return errors.New("--cols describes a SOURCE; give --query-cols for the queries")
	case len(args) == 0 && f.kind != "" && (f.data.Metric != "" || f.data.Box != nil || f.data.SphereRadius != 0):
		return fmt.Errorf("--metric, --box and --sphere-radius describe a SOURCE; %s has its own space, which info shows", f.kind)
	case len(args) == 0 && f.kind != "" && reflect.ValueOf(described).IsZero():
		return nil
	}
	err := oneArgument("SOURCE")(cmd, args)
	if len(args) > 1 {
		return fmt.Errorf("%w; to read many files as one, quote their glob, as in 'tiles/*.las', or name their folder", err)
	}
	return err
}

// pipeline returns a pipeline with the source and its oracle, and no jobs yet.
func (f *sourceFlags) pipeline(args []string) (*config.Pipeline, error) {
	kind := bundled.ForItems(f.data.RadiusCol != "").Index
	if len(args) > 0 && geofile.Is(args[0]) {
		kind = "" // The file names its own.
	}
	oracle := config.Oracle{Kind: cmp.Or(f.kind, kind), With: map[string]any{}}
	if len(args) == 0 || kind == "" {
		oracle.Units = f.data.Units
	}
	for _, pair := range f.with {
		key, value, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, usageError("--with: want key=value, got %q", pair)
		}
		oracle.With[key] = value
	}
	data := map[string]config.Data{}
	if len(args) > 0 {
		f.data.Path, oracle.Data = args[0], sourceName
		data[sourceName] = f.data
	}
	return &config.Pipeline{Data: data, Oracles: map[string]config.Oracle{oracleName: oracle}}, nil
}
