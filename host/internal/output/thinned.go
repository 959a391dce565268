package output

import (
	"context"

	"github.com/geohost/geohost/host/internal/input"
	"github.com/geohost/geohost/host/internal/plan"
	"github.com/geohost/geohost/sdk"
)

// thinnedCounter is the stage that tells the user how many rows thinning keeps. The algorithm cannot, as it sees one group at a time.
type thinnedCounter struct {
	Stage
	ctx  context.Context
	job  *input.Job
	kept int
}

func (c *thinnedCounter) Write(table sdk.Table) error {
	c.kept += table.Len()
	return c.Stage.Write(table)
}

func (c *thinnedCounter) Commit() error {
	if len(c.job.Oracles) == 1 && plan.SpecOf(c.job.Source()).By == nil {
		sdk.Notef(c.ctx, "thinning keeps %d of %d rows", c.kept, c.job.Oracles[0].Info().Size)
	} else {
		sdk.Notef(c.ctx, "thinning keeps %d of the groups' rows", c.kept)
	}
	return c.Stage.Commit()
}
