package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/geofile"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

const queryGroup = "queries"

// queryFlags holds the flags that say what to ask and where to write the answers.
type queryFlags struct {
	file                   string
	at, keep, keepNeighbor []string
	excludeSelf            bool
	out, format            string
	printConfig            bool
	verify                 int
	against                string
}

func (a *app) queryCommand(q query) *cobra.Command {
	var source sourceFlags
	var asked queryFlags
	cmd := &cobra.Command{
		Use: q.use, Short: q.short, Long: q.long + "\n\n" + sourceHelp, Example: q.example,
		GroupID: queryGroup,
		Args:    source.checkArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			p, err := source.pipeline(args)
			if err == nil {
				err = asked.addJob(p, q, cmd.Flags())
			}
			if err == nil {
				err = a.runOrPrint(cmd, p, asked.printConfig)
			}
			return nameFlag(err, q.flags)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	for _, flag := range q.flags {
		flag.register(flags)
	}
	asked.register(flags, q.whole)
	if q.op == "verify" {
		flags.StringVar(&asked.against, "data", "", "the `file` to scan, which the flags for data then describe (default SOURCE's own rows)")
	} else if q.op != "save" && q.op != "plot" {
		flags.IntVar(&asked.verify, "verify", 0, verifyUsage)
	}
	source.register(cmd)
	return cmd
}

func (f *queryFlags) register(flags *pflag.FlagSet, whole bool) {
	defer f.registerOutput(flags)
	if whole {
		flags.StringSliceVar(&f.keep, "keep", nil, "`columns` to copy to the output, for the rows that it names as id")
		return
	}
	flags.StringVar(&f.file, "queries", "", "`file` of query points (default the source's own rows)")
	flags.StringArrayVar(&f.at, "at", nil, "one query `point`, such as 1,2; may be repeated")
	flags.BoolVar(&f.excludeSelf, "exclude-self", false, "leave each row out of its own answer")
	flags.StringSliceVar(&f.keep, "keep", nil, "`columns` of the query rows to copy to the output")
	flags.StringSliceVar(&f.keepNeighbor, "keep-neighbor", nil, "`columns` of the neighbours' rows to copy to the output")
}

func (f *queryFlags) registerOutput(flags *pflag.FlagSet) {
	flags.StringVarP(&f.out, "out", "o", "", "output `file`, in the format of its extension (default standard output)")
	flags.StringVar(&f.format, "format", "", "output `format`: csv, tsv, jsonl, parquet or npy")
	flags.BoolVar(&f.printConfig, "print-config", false, printConfigUsage)
}

// addJob completes a pipeline that holds the source and its oracle.
func (f *queryFlags) addJob(p *config.Pipeline, q query, flags *pflag.FlagSet) (err error) {
	job := config.Job{Op: q.op, Oracle: oracleName, With: map[string]any{}, Out: f.out, Format: f.format, Verify: f.verify}
	for _, flag := range q.flags {
		if !flags.Changed(flag.name) {
			continue
		}
		if job.With[flag.param], err = params.Convert(flag.kind, flag.text(flags)); err != nil {
			return usageError("%s: %w", flag, err)
		}
	}
	if q.op == "save" {
		moveToOracle(p, job.With, flags.Changed("oracle"))
	} else if q.op == "points.quorum" && p.Data[sourceName].RadiusCol != "" {
		job.Op = "balls.quorum"
	}
	if f.excludeSelf {
		job.With["exclude_self"] = true
	}

	if against := p.Data[sourceName]; f.against != "" {
		if geofile.Is(against.Path) {
			p.Data[sourceName] = config.Data{Path: against.Path}
		}
		against.Path, job.Against = f.against, "reference"
		p.Data[job.Against] = against
	}
	source, hasSource := p.Data[sourceName]
	if source.KeepNeighbor = f.keepNeighbor; hasSource {
		p.Data[sourceName] = source
	} else if f.keepNeighbor != nil {
		return usageError("--keep-neighbor: needs a SOURCE to copy from")
	}
	switch {
	case flags.Changed("queries") && f.at != nil:
		return usageError("give --queries or --at, not both")
	case flags.Changed("queries"):
		job.Queries = queriesName
		p.Data[queriesName] = config.Data{
			Path: f.file, Keep: f.keep, SkipInvalid: source.SkipInvalid,
			Delimiter: source.Delimiter, Header: source.Header, Decimal: source.Decimal, Encoding: source.Encoding,
		}
	case f.at != nil:
		points, err := parsePoints(f.at)
		if err != nil {
			return err
		}
		job.Queries = queriesName
		p.Data[queriesName] = config.Data{Points: points, Keep: f.keep}
	case hasSource:
		source.Keep = f.keep
		p.Data[sourceName] = source
	case f.keep != nil:
		return usageError("--keep: needs a SOURCE or --queries to copy from")
	}
	p.Jobs = append(p.Jobs, job)
	return nil
}

// moveToOracle makes the flags of build the oracle's parameters. They ask for a sketch unless a kind was chosen.
func moveToOracle(p *config.Pipeline, with map[string]any, chosen bool) {
	oracle := p.Oracles[oracleName]
	if with["measure"] != nil && !chosen {
		oracle.Kind = "density.sketch"
	} else if with["k"] != nil && !chosen {
		oracle.Kind = strings.Replace(cmp.Or(oracle.Kind, "points.index"), ".index", ".sketch", 1)
	}
	for name, value := range with {
		if list, isList := value.([]float64); isList && len(list) == 1 {
			value = list[0]
		}
		oracle.With[name] = value
	}
	clear(with)
	p.Oracles[oracleName] = oracle
}

func parsePoints(texts []string) ([][]float64, error) {
	points := make([][]float64, len(texts))
	for i, text := range texts {
		point, err := params.Convert(sdk.FloatsParam, text)
		if err != nil {
			return nil, usageError("--at: %w", err)
		}
		points[i] = point.([]float64)
	}
	return points, nil
}

// register takes every value as text, so that flags and pipelines parse numbers alike.
func (f paramFlag) register(flags *pflag.FlagSet) {
	switch f.kind {
	case sdk.BoolParam:
		flags.BoolP(f.name, f.shorthand, false, f.usage)
	case sdk.FloatsParam:
		flags.StringArrayP(f.name, f.shorthand, nil, f.usage)
	default:
		flags.StringP(f.name, f.shorthand, "", f.usage)
	}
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
	return "--" + strings.ReplaceAll(path[len(path)-1], "_", "-")
}
