package main

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"github.com/geohost/geohost/config"
)

// conditionFlag is the value of a flag that takes a condition. An empty one is refused,
// since it is more often a script's unset variable than a wish for every row.
type conditionFlag struct{ condition *string }

func (f conditionFlag) String() string { return *f.condition }
func (f conditionFlag) Type() string   { return "string" }

func (f conditionFlag) Set(text string) error {
	if strings.TrimSpace(text) == "" {
		return errors.New("the condition is empty")
	}
	if *f.condition != "" {
		return errors.New("it is given twice; join the conditions with and")
	}
	*f.condition = text
	return nil
}

func (f *queryFlags) registerFilter(flags *pflag.FlagSet) {
	flags.Var(conditionFlag{&f.filter}, "query-filter", "only the rows for which this `condition` holds are queries, whatever --filter says")
}

// ownRowsAsQueries returns the queries that --query-filter picks from the source's file. They are read as the source is.
func (f *queryFlags) ownRowsAsQueries(source config.Data) config.Data {
	queries := source
	queries.Filter, queries.Keep, queries.KeepNeighbor = f.filter, f.keep, nil
	// Queries are measured as their oracle measures.
	queries.Metric, queries.SphereRadius, queries.Box, queries.Units = "", 0, nil, ""
	return queries
}
