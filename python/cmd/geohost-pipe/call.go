package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/geohost/geohost/config"
	"github.com/geohost/geohost/host"
	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/errclass"
	"github.com/geohost/geohost/internal/parallel"
	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// request is the header of a call. It has a question, a pipeline, or one of the calls of
// trees.go, pairs.go, files.go, write.go, density.go and keys.go.
type request struct {
	// Oracle is the handle of the oracle to ask. With a pipeline, it is the handle to give the one
	// that is named "oracle", or 0 to run the pipeline's jobs. With a tree, it is the handle to give that.
	Oracle     uint64
	Question   *wire.Question
	Pipeline   *pipeline
	Tree       *treeCall
	Pairs      *index.PairForm
	PairCounts *pairCountsCall
	// List is a path whose files to list, and Write that of a file to make from the tables that follow.
	List, Write *string
	Survey      *surveyCall
	Rows        *rowsCall
	Density     *densityCall
	Keys        *space
	// Workers limits the cores that the call uses, unless it is 0.
	Workers int
}

// asks reports whether the call searches an oracle that is open.
func (r request) asks() bool { return r.Question != nil || r.Pairs != nil || r.PairCounts != nil }

// spelling returns how the call's messages name settings, which is as its user gave them.
func (r request) spelling() setting.Spelling {
	switch {
	case r.Pipeline != nil && r.Pipeline.UsersOwn:
		return setting.Keys
	case r.Survey != nil && r.Survey.FromFlags, r.Rows != nil && r.Rows.FromFlags:
		return setting.Flags
	}
	return setting.Arguments
}

// reply is the header of a message to Python. One that has columns holds part of the result. One with Done ends the call.
type reply struct {
	// Job is the position of the job whose rows these are.
	Job     int    `json:"job,omitempty"`
	Note    string `json:"note,omitempty"`
	Warning string `json:"warning,omitempty"`
	Done    bool   `json:"done,omitempty"`
	// Result is that of a pipeline. Error, if any, is of a Class that names a Python exception.
	Result any    `json:"result,omitempty"`
	Error  string `json:"error,omitempty"`
	Class  string `json:"class,omitempty"`
	// Cause is Error without the key or the row at fault, for a caller that has its own name for that place.
	Cause string `json:"cause,omitempty"`
}

// success ends most calls, so it is encoded once.
var success = []byte(`{"done":true}`)

const (
	// A call is watched for its caller's leaving once it has taken watchDelay.
	watchDelay = 10 * time.Millisecond
	// A question of up to quickCells cells is not, as a timer would cost more than its answer.
	quickCells = 64
	// Nor is a call to a tree that a linear scan would answer by comparing up to quickScan coordinates.
	quickScan = 1 << 23
	// Up to briefScan, waking another core would cost more than it saves.
	briefScan = 1 << 17
)

// connection answers one call at a time.
type connection struct {
	*server
	pipe *wire.Pipe
	// cancel stops the call, and all later ones.
	cancel context.CancelFunc
	// endWatch waits until nothing else is reading from the pipe.
	endWatch func()
	// Callers repeat themselves, so the last header is kept parsed.
	lastHeader []byte
	last       request
	// unreported is the failure of a quiet call.
	unreported error
}

// answerNext receives a call and answers it. It fails only if the connection is of no more use.
func (c *connection) answerNext(ctx context.Context) error {
	c.endWatch = func() {}
	m, err := c.pipe.Receive()
	if err != nil {
		return err
	}
	// A pipeline's values are handed on, so only a question can be used twice.
	if !c.last.asks() || !bytes.Equal(m.Header, c.lastHeader) {
		c.last, c.lastHeader = request{}, slices.Clone(m.Header)
		if err := json.Unmarshal(m.Header, &c.last); err != nil {
			return err
		}
	}
	req := c.last
	if req.Pipeline != nil {
		if err := req.Pipeline.receiveArrays(c.pipe); err != nil {
			return err
		}
	}
	if req.Write != nil {
		return c.writeTable(ctx, *req.Write)
	}
	scan := c.scanSize(req, m)
	if scan <= briefScan {
		req.Workers = 1
	}
	if scan > quickScan && (req.Question == nil || m.Cells() > quickCells || m.HasOwnRows()) {
		c.watch()
	}
	result, err := c.answer(ctx, req, m)
	err, c.unreported = cmp.Or(c.unreported, err), nil
	if req.Tree != nil && req.Tree.Quiet {
		c.unreported = err
		return nil
	}
	err = c.conclude(result, err)
	if err != nil && (req.Pipeline != nil || req.Tree != nil) {
		c.free(req.Oracle) // Its caller has left, and may have asked for that too soon.
	}
	return err
}

// watch cancels the call if the caller closes the connection.
func (c *connection) watch() {
	watched := make(chan struct{})
	timer := time.AfterFunc(watchDelay, func() {
		defer close(watched)
		if c.pipe.Wait() != nil {
			c.cancel()
		}
	})
	c.endWatch = func() {
		if !timer.Stop() {
			<-watched
		}
	}
}

func (c *connection) answer(ctx context.Context, req request, m wire.Message) (result any, err error) {
	c.calls.RLock()
	defer c.calls.RUnlock()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	if req.Workers > 0 {
		ctx = parallel.WithLimit(ctx, req.Workers)
	}
	if spelling := req.spelling(); spelling != setting.SpellingOf(ctx) {
		ctx = setting.WithSpelling(ctx, spelling)
	}
	switch {
	case req.Question != nil:
		oracle, err := c.oracle(req.Oracle)
		if err != nil {
			return nil, err
		}
		return nil, c.ask(ctx, oracle.Oracle, *req.Question, m)
	case req.Tree != nil:
		return nil, c.openTree(ctx, req.Tree, m.Table(), req.Oracle)
	case req.Pairs != nil:
		return nil, c.sendPairs(ctx, req.Oracle, *req.Pairs, m.Table())
	case req.PairCounts != nil:
		return nil, c.sendPairCounts(ctx, req.Oracle, req.PairCounts, m.Table())
	case req.List != nil:
		return listFiles(*req.List)
	case req.Survey != nil:
		return c.survey(ctx, req.Survey)
	case req.Rows != nil:
		return c.readRows(ctx, req.Rows)
	case req.Density != nil:
		return nil, c.knnDensity(ctx, req.Density, m.Table())
	case req.Keys != nil:
		return nil, c.sendKeys(req.Keys, m.Table())
	case req.Pipeline == nil:
		return nil, errors.New("the call has no question and no pipeline")
	case req.Pipeline.ParamsOf != "":
		result, err = c.parameterNames(ctx, req.Pipeline)
	case req.Pipeline.CensusOf != "":
		result, err = c.takeCensus(ctx, req.Pipeline)
	case req.Oracle == 0:
		result, err = c.run(ctx, req.Pipeline)
	default:
		result, err = c.open(ctx, req.Pipeline, req.Oracle)
	}
	return result, req.Pipeline.explain(err)
}

// conclude sends a call's last message.
func (c *connection) conclude(result any, failure error) (err error) {
	switch {
	case failure != nil:
		spelling := c.last.spelling()
		message, cause := setting.Of(failure).In(spelling), setting.Of(causeOf(failure)).In(spelling)
		err = c.send(reply{Done: true, Error: message, Cause: cause, Class: classOf(failure)}, nil)
	case result != nil:
		err = c.send(reply{Done: true, Result: result}, nil)
	default:
		err = c.pipe.Send(success, nil)
	}
	if err != nil {
		return err
	}
	return c.pipe.Flush()
}

// causeOf returns what is wrong at the row or the key that err blames, or err if it blames neither.
func causeOf(err error) error {
	if inRow, ok := errors.AsType[*errclass.RowError](err); ok {
		return inRow.Err
	}
	if keyed, ok := errors.AsType[*config.KeyError](err); ok {
		return keyed.Err
	}
	return err
}

func classOf(err error) string {
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "missing"
	case errors.Is(err, fs.ErrPermission):
		return "forbidden"
	case errors.Is(err, sdk.ErrInvalid):
		return "invalid"
	}
	return "failed"
}

func (c *connection) send(header reply, columns sdk.Table) error {
	text, err := json.Marshal(header)
	if err != nil {
		return err
	}
	return c.pipe.Send(text, columns)
}

// Note passes a remark on at once, as it may be about a long wait. A broken pipe shows when the call ends.
func (c *connection) Note(text string) {
	header := reply{Note: text}
	if warning, ok := strings.CutPrefix(text, host.WarningPrefix); ok {
		header = reply{Warning: warning}
	}
	if c.send(header, nil) == nil {
		_ = c.pipe.Flush()
	}
}

func (*connection) Progress(string, int64, int64) {}
