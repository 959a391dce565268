package density

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/params"
	"github.com/geohost/geohost/sdk"
)

// statistic names what is computed from a column's values in a neighbourhood.
type statistic string

const (
	statMean   statistic = "mean"
	statSum    statistic = "sum"
	statMin    statistic = "min"
	statMax    statistic = "max"
	statStd    statistic = "std"
	statMedian statistic = "median"
	statMode   statistic = "mode"
)

var statistics = []string{string(statMean), string(statSum), string(statMin), string(statMax), string(statStd), string(statMedian), string(statMode)}

// needsListing reports whether the statistic needs the values themselves, where the others need only sums.
func (s statistic) needsListing() bool { return s == statMedian || s == statMode }

// needsSpread reports whether the statistic needs [sdk.SumsRequest].Spread.
func (s statistic) needsSpread() bool { return s == statMin || s == statMax || s == statStd }

func aggregateKind() sdk.AlgorithmKind {
	return sdk.AlgorithmKind{
		Name: "aggregate", Doc: "Statistics of columns over each query's neighbourhood.",
		Params: []sdk.Param{
			{Name: "value", Type: sdk.ColumnsParam, Required: true, Doc: "the columns to sum up"},
			{Name: "k", Type: sdk.IntParam, Doc: "how many nearest rows make a neighbourhood"},
			{Name: "r", Type: sdk.FloatParam, Doc: "the neighbourhood's closed radius"},
			{Name: "stat", Type: sdk.StringParam, Default: string(statMean), Doc: "one or more of " + strings.Join(statistics, ", ") + ", separated by commas"},
			{Name: "idw", Type: sdk.FloatParam, Doc: "weigh each neighbour by its distance to the power of minus this"},
		},
		Inputs: sdk.Inputs{Min: 1, Max: 1}, Queries: true, OwnRows: true, AnyMetric: true,
		Check: checkAggregate, Run: runAggregate,
	}
}

// aggregation holds the checked parameters of density.aggregate.
type aggregation struct {
	// Either k or radius may be nil.
	k, radius sdk.Values
	columns   []sdk.Attribute
	stats     []statistic
	// power is that of inverse distance weighting, or 0 for none.
	power float64
}

func aggregationOf(p sdk.Params) (a aggregation, err error) {
	a = aggregation{columns: p.Columns("value"), power: p.Float("idw")}
	if p.Has("k") {
		a.k = sdk.Values{float64(p.Int("k"))}
	}
	if p.Has("r") {
		a.radius = sdk.Values{p.Float("r")}
	}
	switch {
	case a.k == nil && a.radius == nil:
		return a, invalid("a neighbourhood needs k, a radius r or both")
	case a.k != nil && a.k[0] < 1:
		return a, sdk.Errorf(sdk.ErrRank, "k = %d is out of range: it must be positive", p.Int("k"))
	case a.radius != nil && !(a.radius[0] >= 0 && a.radius[0] <= math.MaxFloat64):
		return a, invalid("r = %v must be finite and not negative", a.radius[0])
	case !(a.power >= 0 && a.power <= math.MaxFloat64):
		return a, invalid("idw = %v must be finite and not negative", a.power)
	}
	a.stats, err = parseStatistics(p.String("stat"))
	return a, err
}

func parseStatistics(list string) (stats []statistic, _ error) {
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		if !slices.Contains(statistics, name) {
			return nil, invalid("%w", params.Unknown("statistic", name, statistics))
		}
		if slices.Contains(stats, statistic(name)) {
			return nil, invalid("the statistic %s is named twice", name)
		}
		stats = append(stats, statistic(name))
	}
	return stats, nil
}

func checkAggregate(p sdk.Params, inputs []sdk.Offer) error {
	if in := inputs[0]; in.Capabilities&(sdk.CanNeighbors|sdk.CanWithin) == 0 {
		return sdk.Errorf(sdk.ErrUnsupported, "density.aggregate needs to know which rows are near, but %s offers only %v: use an index", in.Kind, in.Capabilities)
	}
	_, err := aggregationOf(p)
	return err
}

// pair is one statistic of one column, which is given by its position.
type pair struct {
	column int
	stat   statistic
}

// aggregates holds what is known so far of a batch of queries.
type aggregates struct {
	counts sdk.Ints
	// cells holds [sdk.Floats] with NaN for an absent value, or [sdk.Strings] with "".
	cells map[pair]sdk.Cells
}

func runAggregate(ctx context.Context, req sdk.RunRequest, emit func(sdk.Table) error) error {
	a, err := aggregationOf(req.Params)
	if err != nil {
		return err
	}
	numbers, err := a.numericColumns()
	if err != nil {
		return err
	}
	found := aggregates{cells: map[pair]sdk.Cells{}}
	if err := a.addFromSums(ctx, req.Inputs[0], req.Queries, numbers, &found); err != nil {
		return err
	}
	if err := a.addFromListings(ctx, req.Inputs[0], req.Queries, numbers, &found); err != nil {
		return err
	}
	table := sdk.Table{req.Queries.Column(), {Name: "count", Cells: found.counts}}
	for c, column := range a.columns {
		for _, stat := range a.stats {
			result := withAbsentMarked(string(stat)+"_"+column.Name, found.cells[pair{c, stat}])
			if stat == statMode && column.Whole {
				result.Cells = wholeNumbers(result.Cells.(sdk.Floats))
			}
			table = append(table, result)
		}
	}
	return emit(table)
}

// numericColumns returns the columns as numbers, which every statistic but the mode needs. It is nil if that is the only one.
func (a aggregation) numericColumns() (columns []sdk.Attribute, _ error) {
	if len(a.stats) == 1 && a.stats[0] == statMode {
		return nil, nil
	}
	for _, column := range a.columns {
		numbers, err := asNumbers(column)
		if err != nil {
			return nil, err
		}
		columns = append(columns, numbers)
	}
	return columns, nil
}

// asNumbers parses a column of text. Numbers come as that where a float64 would change them, as with 007 or 19 digits.
func asNumbers(column sdk.Attribute) (_ sdk.Attribute, err error) {
	if column.Texts == nil {
		return column, nil
	}
	numbers := make([]float64, len(column.Texts))
	for i, text := range column.Texts {
		if numbers[i], err = strconv.ParseFloat(cmp.Or(strings.TrimSpace(text), "NaN"), 64); err != nil {
			row := int64(i)
			if column.Rows() != nil {
				row = column.Rows()[i]
			}
			return column, invalid("the column %q must hold numbers, but row %d has the text %.80q; only mode takes text", column.Name, row, text)
		}
	}
	column.Numbers, column.Texts = numbers, nil
	return column, nil
}

// withAbsentMarked returns a column in which the cells that hold NaN or no text are absent.
func withAbsentMarked(name string, cells sdk.Cells) sdk.Column {
	column := sdk.Column{Name: name, Cells: cells}
	mark := func(i int) {
		if column.Absent == nil {
			column.Absent = make([]bool, cells.Len())
		}
		column.Absent[i] = true
	}
	switch cells := cells.(type) {
	case sdk.Floats:
		for i, x := range cells {
			if math.IsNaN(x) {
				mark(i)
			}
		}
	case sdk.Strings:
		for i, text := range cells {
			if text == "" {
				mark(i)
			}
		}
	}
	return column
}

// wholeNumbers converts numbers that are whole or NaN. NaN becomes 0.
func wholeNumbers(numbers sdk.Floats) sdk.Ints {
	whole := make(sdk.Ints, len(numbers))
	for i, x := range numbers {
		if !math.IsNaN(x) {
			whole[i] = int64(x)
		}
	}
	return whole
}
