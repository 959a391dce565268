// Package launch finds plugins, starts them and stops them.
package launch

import (
	"context"
	"errors"

	"github.com/hashicorp/go-hclog"

	"github.com/geohost/geohost/sdk"
)

// Spec says how to start a plugin.
type Spec struct {
	Name    string
	Command []string
	Dir     string
	SHA256  string
	Threads int
	Logger  hclog.Logger
}

// Process is a running plugin.
type Process struct{ plugin sdk.Plugin }

// Start starts a plugin.
func Start(context.Context, Spec) (*Process, error) { return nil, errors.ErrUnsupported }

// Plugin returns what the process offers.
func (p *Process) Plugin() sdk.Plugin { return p.plugin }

// Close stops the process.
func (p *Process) Close() error { return nil }
