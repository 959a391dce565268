package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/internal/format/geofile"
	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

const queryGroup = "queries"

// queryFlags holds the flags that say what to ask and where to write the answers.
type queryFlags struct {
	file, weightCol, filter      string
	at, cols, keep, keepNeighbor []string
	selected                     []string
	excludeSelf                  bool
	out, format, where           string
	rows, noFormulaGuard         bool
	printConfig                  bool
	verify                       int
	against                      string
}

// queryCommand gives the command its flags only if the command line names it, whether to run it, for help or to
// complete a word. All the commands' flags together would slow every start.
func (a *app) queryCommand(q query, commandLine []string) *cobra.Command {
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
	if !slices.Contains(commandLine, cmd.Name()) {
		return cmd
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	for _, flag := range q.flags {
		flag.register(flags)
	}
	asked.register(flags, q.yields)
	if q.asksOwnRows {
		asked.registerFilter(flags)
	}
	source.register(cmd)
	return cmd
}

func (f *queryFlags) register(flags *pflag.FlagSet, yields yield) {
	if yields == perQuery || yields == perNeighbor || yields == perRadius || yields == pictureFile {
		usage := "`file`, folder or quoted glob of query points (default the source's own rows)"
		if yields == pictureFile {
			usage = "`file` of points whose hull verdicts are drawn"
		}
		flags.StringVar(&f.file, "queries", "", usage)
		flags.StringSliceVar(&f.cols, "query-cols", nil, "the coordinate `columns` of --queries (default the source's, by meaning or else by position)")
		f.registerFilter(flags)
		flags.StringArrayVar(&f.at, "at", nil, "one query `point`, such as 1,2; may be repeated")
	}
	switch yields {
	case perNeighbor:
		flags.StringSliceVar(&f.keepNeighbor, "keep-neighbor", nil, "`columns` of the neighbours' rows to copy to the output")
		fallthrough
	case perQuery:
		flags.BoolVar(&f.excludeSelf, "exclude-self", false, "leave each row out of its own answer")
		flags.StringSliceVar(&f.keep, "keep", nil, "`columns` of the query rows to copy to the output; file names each row's file")
	case perRadius:
		flags.BoolVar(&f.excludeSelf, "exclude-self", false, "leave out the pair of each row with itself")
		flags.StringVar(&f.weightCol, "query-weight-col", "", "the `column` of weights in --queries (default that of --weight-col, if the file has it)")
	case perRow:
		flags.StringSliceVar(&f.keep, "keep", nil, "`columns` to copy to the output, for the rows that it names as id")
	}
	switch yields {
	case savedFile:
		flags.StringVarP(&f.out, "out", "o", "", "the `file` to write, by convention .geo")
	case pictureFile:
		flags.StringVarP(&f.out, "out", "o", "", "the `file` to write: .png or .svg")
	default:
		flags.StringVarP(&f.out, "out", "o", "", "output `file`, in the format of its extension (default standard output)")
		flags.StringVar(&f.format, "format", "", "output `format`: csv, tsv, jsonl, parquet, npy, xyz, geojson, las, ply, pcd, extxyz or lammpstrj")
		flags.StringVar(&f.where, "where", "", "keep the result's rows for which this `condition` holds, such as 'distance < 2 * median(distance)'")
		flags.StringSliceVar(&f.selected, "select", nil, "the result's `columns` to write, in order; NEW=OLD renames one")
		flags.BoolVar(&f.rows, "rows", false, "write the rows themselves, with every column, followed by the result's columns")
		flags.BoolVar(&f.noFormulaGuard, "no-formula-guard", false, "write text such as =A1 or +33 1 unchanged, though a spreadsheet may run it")
		flags.StringVar(&f.against, "data", "", "the `file` to verify against, which the flags for data then describe (default SOURCE's own rows)")
		if yields != verdict {
			flags.IntVar(&f.verify, "verify", 0, verifyUsage)
		}
	}
	flags.BoolVar(&f.printConfig, "print-config", false, printConfigUsage)
}

// addJob completes a pipeline that holds the source and its oracle.
func (f *queryFlags) addJob(p *config.Pipeline, q query, flags *pflag.FlagSet) (err error) {
	job := config.Job{Op: q.op, Oracle: oracleName, With: map[string]any{}, Out: f.out, Format: f.format, Verify: f.verify}
	job.Where, job.Select, job.Rows, job.NoFormulaGuard = f.where, f.selected, f.rows, f.noFormulaGuard
	if flags.Changed("where") && strings.TrimSpace(f.where) == "" {
		return usageError("--where: the condition is empty")
	}
	for _, flag := range q.flags {
		if !flags.Changed(flag.name) {
			continue
		}
		if job.With[flag.param], err = flag.value(flags); err != nil {
			return usageError("%s: %w", flag, err)
		}
	}
	if q.adapt != nil {
		oracle := p.Oracles[oracleName]
		if err := q.adapt(&oracle, &job, flags.Changed("oracle")); err != nil {
			return err
		}
		p.Oracles[oracleName] = oracle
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
	if hasSource {
		source.KeepNeighbor = f.keepNeighbor
		p.Data[sourceName] = source
	} else if f.keepNeighbor != nil {
		return usageError("--keep-neighbor: needs a SOURCE to copy from")
	}
	switch {
	case flags.Changed("queries") && f.at != nil:
		return usageError("give --queries or --at, not both")
	case !flags.Changed("queries") && f.cols != nil:
		return usageError("--query-cols: needs --queries")
	case !flags.Changed("queries") && f.weightCol != "":
		return usageError("--query-weight-col: needs --queries")
	case !flags.Changed("queries") && f.filter != "" && (f.at != nil || !hasSource):
		return usageError("--query-filter: needs queries with columns, from --queries or SOURCE")
	case f.against != "" && f.verify == 0 && q.yields != verdict:
		return usageError("--data: needs --verify")
	case flags.Changed("queries"):
		job.Queries = queriesName
		p.Data[queriesName] = config.Data{
			Path: f.file, Filter: f.filter, Cols: f.cols, Keep: f.keep, WeightCol: f.weightCol, SkipInvalid: source.SkipInvalid,
			Delimiter: source.Delimiter, Header: source.Header, Decimal: source.Decimal, Encoding: source.Encoding,
		}
	case f.at != nil:
		points, err := parsePoints(f.at)
		if err != nil {
			return err
		}
		job.Queries = queriesName
		p.Data[queriesName] = config.Data{Points: points, Keep: f.keep}
	case f.filter != "":
		job.Queries = queriesName
		p.Data[queriesName] = f.ownRowsAsQueries(source)
	case hasSource:
		source.Keep = f.keep
		p.Data[sourceName] = source
	case f.keep != nil:
		return usageError("--keep: needs a SOURCE or --queries to copy from")
	}
	p.Jobs = append(p.Jobs, job)
	return nil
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
