package main

import (
	"context"
	"errors"
	"strings"

	"github.com/geohost/geohost/host"
)

// This file answers what Python must know about a pipeline's parts before it writes a job.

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
