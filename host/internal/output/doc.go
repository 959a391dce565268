// Package output takes a job's result from its op to its destination. A table passes through these stages, in
// this order. Each is a [Stage], and is left out where the job has no use for it.
//
//	Labeller     turns positions in a window into row numbers, and adds the queries' kept columns
//	textJoiner   adds the source's kept columns, for neighbours and for ids
//	whereStage   drops the rows that fail the job's condition, for which it fetches any other columns of the data
//	nullMarker   turns the nulls of kept text into absent values
//	collector    holds the result for later jobs
//
// Only the [Labeller] stands apart, since it needs the window too. The table then reaches one destination:
//
//	tableWriter  writes it to a file or to standard output
//	rowsWriter   writes the rows that it is about, each with its results, after a rowSorter if they may come in any order
//	callback     hands it to the host's caller
//
// The collector and each destination take only the columns that the job selects, so the condition sees the others too.
//
// [Destinations.Create] builds the chain before any oracle is open, so that a bad path fails early. A stage therefore
// looks at the job's oracles no sooner than its first table. A file appears whole when it is committed, or not at all.
package output
