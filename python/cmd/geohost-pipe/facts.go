package main

import (
	"context"
	"errors"
	"strings"

	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/format/read"
)

// This file answers what Python must know about a pipeline's parts before it writes a job, or shapes a result.

// parameterNames returns the parameters of the plugin's algorithm that p.ParamsOf names. Any other op has none here.
func (c *connection) parameterNames(ctx context.Context, p *pipeline) (names []string, err error) {
	names = []string{}
	pluginName, kindName, isAlgorithm := strings.Cut(p.ParamsOf, ".")
	if !isAlgorithm {
		return names, nil
	}
	described, err := c.describe(p)
	if err != nil {
		return nil, err
	}
	h, err := host.New(described, hostOptions(described))
	if err != nil {
		return nil, err
	}
	plugin, err := h.Plugin(ctx, pluginName)
	for _, kind := range plugin.Algorithms {
		if kind.Name != kindName {
			continue
		}
		for _, param := range kind.Params {
			names = append(names, param.Name)
		}
	}
	return names, errors.Join(err, h.Close())
}

// span returns how many row numbers the file that p.SpanOf names has, counting the rows that are filtered out or skipped.
func (c *connection) span(ctx context.Context, p *pipeline) (int64, error) {
	described, err := c.describe(p)
	if err != nil {
		return 0, err
	}
	options := read.OptionsFor(described.Data[p.SpanOf])
	options.Keep = nil
	reader, err := read.Open(ctx, options)
	if err != nil {
		return 0, err
	}
	defer func() { _ = reader.Close() }()
	err = reader.Scan(func(read.Batch) {})
	return reader.Span(), err
}
