package sdk

import "context"

// Plugin is what one executable, geohost-plugin-NAME, offers.
type Plugin struct {
	// Name prefixes its kinds: the kind "index" of the plugin "points" is "points.index".
	Name       string
	Version    string
	Doc        string
	Oracles    []OracleKind
	Algorithms []AlgorithmKind
}

// OracleKind is a way to open an oracle: from data, from other oracles, from
// nothing, or from a saved file.
type OracleKind struct {
	Name   string
	Doc    string
	Params []Param
	// Data tells whether Open needs a data set.
	Data bool
	// DataColumns, unless nil, names the numbers that describe one item where items are not points, such as
	// x1, y1, x2, y2 for segments. Open gets those columns, in that order, as its data's Points. They are
	// no coordinates: the oracle's [Info] gives the space of its queries, and its rows never serve as queries.
	DataColumns []string
	// Inputs describes the oracles that Open needs.
	Inputs Inputs
	// Offers declares, without seeing data, what the kind's oracles can do.
	Offers Capability
	// FixedRanks tells that its oracles answer only the ranks they were opened for.
	FixedRanks bool
	// AnyMetric tells that Open heeds the metric of its data and inputs, whatever that is: it measures
	// with [Metric.Distance] or through its inputs, or refuses what it does not know. Without it, a
	// periodic box and every metric of geohost's but [Euclidean] and [Geo] are refused on its behalf.
	AnyMetric bool
	// Derive, unless nil, narrows Offers given the inputs, or refuses them.
	Derive func(params Params, inputs []Offer) (Capability, error)

	Open func(ctx context.Context, req OpenRequest) (Oracle, error)
	// Load, unless nil, opens the bytes that [SaveOracle] wrote.
	Load func(ctx context.Context, req LoadRequest) (Oracle, error)
}

// Inputs describes the oracles that a kind takes. The zero value takes none.
type Inputs struct {
	// Min and Max bound their number; a negative Max sets no limit.
	Min, Max int
	// Need is what each must offer.
	Need Capability
}

// Offer is what is known of an oracle before it is opened.
type Offer struct {
	Kind         string
	Capabilities Capability
	FixedRanks   bool
}

// OpenRequest holds what an oracle is opened from. All of it has been checked against the kind.
type OpenRequest struct {
	Params Params
	// Data is set if the kind needs it, and is the oracle's to keep or change.
	Data Dataset
	// Inputs stay open at least as long as the oracle does.
	Inputs []Oracle
}

// LoadRequest holds a saved oracle.
type LoadRequest struct {
	// Bytes is read-only, aligned to 64 bytes, and valid until the oracle is
	// closed. It comes from a file, so nothing in it can be trusted.
	Bytes []byte
	// Path, unless empty, names a file that holds Bytes from Offset on, a multiple
	// of 64. A plugin in another process then maps that file instead of a copy.
	Path   string
	Offset int64
}

// AlgorithmKind is a computation that takes oracles and yields a table.
type AlgorithmKind struct {
	Name   string
	Doc    string
	Params []Param
	Inputs Inputs
	// Queries tells that the algorithm answers query points. Run is then called
	// once for each window of them, and its table's first column is an [Ints]
	// column named "query" that ascends and indexes the window.
	Queries bool
	// OwnRows tells that Run takes [Queries].Own, which names items of its one input.
	// It gets them only if that input offers [CanOwnRows], and in windows of any size.
	OwnRows bool
	// AnyMetric tells that Run heeds the metric of its inputs, whatever that is; see [OracleKind].
	AnyMetric bool
	// Columns, unless nil, declares the columns of every table that Run emits, in order, and Run fails
	// if they differ. Only names and types count: Cells is empty, as in Floats{}, or nil for any type.
	Columns Table
	// Check, unless nil, refuses parameters or inputs before any data is read.
	Check func(params Params, inputs []Offer) error

	// Run streams its table to emit in one or more chunks, all with the same columns.
	Run func(ctx context.Context, req RunRequest, emit func(Table) error) error
}

// RunRequest holds what an algorithm runs on. All of it has been checked against the kind.
type RunRequest struct {
	Params  Params
	Inputs  []Oracle
	Queries Queries
}
