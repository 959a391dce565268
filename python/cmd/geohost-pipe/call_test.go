package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/rpc/wire"
	"github.com/geohost/geohost/sdk"
)

// client is Python's end of a connection.
type client struct {
	*testing.T
	pipe   *wire.Pipe
	server *server
}

func connect(t *testing.T) client {
	ours, theirs := net.Pipe()
	s := newServer(t.Context())
	go s.serve(theirs)
	t.Cleanup(func() {
		_ = ours.Close()
		s.close()
	})
	return client{t, wire.NewPipe(ours), s}
}

func (c client) check(err error) {
	c.Helper()
	if err != nil {
		c.Fatal(err)
	}
}

// outcome is a call's last message, and the numbers of the tables before it by their columns' names.
type outcome struct {
	Done         bool
	Result       json.RawMessage
	Error, Class string
	columns      map[string][]float64
}

// call sends a header with the first table, and each further table as a message of its own.
func (c client) call(header string, tables ...sdk.Table) outcome {
	c.Helper()
	if tables == nil {
		tables = []sdk.Table{nil}
	}
	for _, table := range tables {
		c.check(c.pipe.Send([]byte(header), table))
		header = ""
	}
	c.check(c.pipe.Flush())
	o := outcome{columns: map[string][]float64{}}
	for !o.Done {
		m, err := c.pipe.Receive()
		c.check(err)
		if len(m.Header) > 0 {
			c.check(json.Unmarshal(m.Header, &o))
		}
		for _, column := range m.Table() {
			switch cells := column.Cells.(type) {
			case sdk.Floats:
				o.columns[column.Name] = append(o.columns[column.Name], cells...)
			case sdk.Ints:
				for _, n := range cells {
					o.columns[column.Name] = append(o.columns[column.Name], float64(n))
				}
			}
		}
	}
	return o
}

func (c client) wantColumn(o outcome, name string, want ...float64) {
	c.Helper()
	if o.Error != "" || !slices.Equal(o.columns[name], want) {
		c.Errorf("got %v, %q; want %s = %v", o.columns, o.Error, name, want)
	}
}

func (c client) wantResult(o outcome, part string) {
	c.Helper()
	if o.Error != "" || !strings.Contains(string(o.Result), part) {
		c.Errorf("got %s, %q; want %s", o.Result, o.Error, part)
	}
}

func (c client) wantError(o outcome, class, part string) {
	c.Helper()
	if o.Class != class || !strings.Contains(o.Error, part) {
		c.Errorf("got the %q error %q, want the %q one with %q", o.Class, o.Error, class, part)
	}
}

// file writes a CSV, and returns its path.
func (c client) file(content string) string {
	path := filepath.Join(c.TempDir(), "points.csv")
	c.check(os.WriteFile(path, []byte(content), 0o600))
	return path
}

func floats(name string, values ...float64) sdk.Column {
	return sdk.Column{Name: name, Cells: sdk.Floats(values)}
}

const triangle = "x,y\n0,0\n3,4\n0,12\n"

func openOracle(handle int, path string) string {
	return fmt.Sprintf(`{"oracle": %d, "pipeline": {"keys": {
		"data": {"rows": {"path": %q}}, "oracles": {"oracle": {"kind": "points.index", "data": "rows"}}}}}`, handle, path)
}

func TestAnOracleAnswersUntilItIsFreed(t *testing.T) {
	c := connect(t)
	c.wantResult(c.call(openOracle(7, c.file(triangle))), `"kind":"points.index","dim":2,"metric":"euclidean"`)
	// A header that is repeated is not parsed again, so the same one is asked of other rows.
	const question = `{"oracle": 7, "question": {"capability": "count"}}`
	own := func(from, to int64) sdk.Table {
		return sdk.Table{{Name: "own", Cells: sdk.Ints{from, to, 0}}, floats("radius", 5)}
	}
	c.wantColumn(c.call(question, own(0, 3)), "value", 2, 2, 1)
	c.wantColumn(c.call(question, own(2, 3)), "value", 1)
	c.wantError(c.call(strings.Replace(question, "7", "8", 1), own(0, 1)), "invalid", "closed")
	c.server.free(7)
	c.wantError(c.call(question, own(0, 1)), "invalid", "closed")
}

func TestAPipelineSendsItsTablesAndCanBorrowAnOracle(t *testing.T) {
	c := connect(t)
	c.call(openOracle(1, c.file(triangle)))
	o := c.call(`{"pipeline": {"lent": {"held": 1}, "keys": {
		"data": {"at": {"points": [[0, -1]]}},
		"jobs": [{"name": "second", "op": "kth", "oracle": "held", "queries": "at", "with": {"k": 3}}]}}}`)
	c.wantResult(o, `["second"]`)
	c.wantColumn(o, "distance", 13)
}

func TestAFailedCallNamesItsClassAndLeavesTheConnectionOfUse(t *testing.T) {
	c := connect(t)
	absent := filepath.Join(t.TempDir(), "absent.csv")
	c.wantError(c.call(fmt.Sprintf(`{"list": %q}`, absent)), "missing", "absent.csv")
	c.wantError(c.call(openOracle(1, c.file("x,y\n1,2\n3,oops\n"))), "invalid", "oops")
	c.wantError(c.call(`{}`), "failed", "no question")
	c.wantError(c.call(`{"keys": {"dim": 0}}`), "invalid", "dimension 0")
	c.wantError(c.call(`{"keys": {"dim": 1}}`), "failed", "internal error") // It lacks its columns.
	c.wantResult(c.call(fmt.Sprintf(`{"list": %q}`, filepath.Dir(c.file(triangle)))), "points.csv")
}

func TestAFileIsSurveyedAndReadInParts(t *testing.T) {
	c := connect(t)
	path := c.file("x,w\n10,1\n11,2\nbad,4\n13,8\n14,16\n")
	const keys = `{"weight_col": "w", "skip_invalid": true}`
	reading := fmt.Sprintf(`"path": %q, "first": %[1]q, "keys": %s, "first_keys": %[2]s`, path, keys)

	survey := c.call(`{"survey": {` + reading + `, "samples": 9}}`)
	c.wantResult(survey, `"span":5,"rows":4,"dim":1,"space":{"metric":"euclidean"},"weighted":true,"weight":27`)
	c.wantColumn(survey, "row", 0, 1, 3, 4)

	part := c.call(`{"rows": {` + reading + `, "start": 1, "stop": 4}}`)
	c.wantColumn(part, "row", 1, 3)
	c.wantColumn(part, "points", 11, 13)
	c.wantColumn(part, "weights", 2, 8)
}

func TestTablesAreWrittenWholeOrNotAtAll(t *testing.T) {
	c := connect(t)
	dir := t.TempDir()
	write := func(name string, second sdk.Column) outcome {
		return c.call(fmt.Sprintf(`{"write": %q}`, filepath.Join(dir, name)), nil, sdk.Table{floats("a", 1.5)}, sdk.Table{second}, nil)
	}
	if o := write("bad.csv", floats("other", 2)); o.Error == "" {
		t.Error("tables of unlike columns were written")
	}
	o := write("good.csv", floats("a", 2.5))
	content, _ := os.ReadFile(filepath.Join(dir, "good.csv"))
	if files, _ := os.ReadDir(dir); o.Error != "" || string(content) != "a\n1.5\n2.5\n" || len(files) != 1 {
		t.Errorf("got %q among %v, and %q", content, files, o.Error)
	}
}

func TestKeysAndDensitiesAreInTheStatedSpace(t *testing.T) {
	c := connect(t)
	pairs := sdk.Table{floats("from", 0, 0, 1, 1), floats("to", 3, 4, 9, 1)}
	c.wantColumn(c.call(`{"keys": {"dim": 2, "space": {"metric": "manhattan", "box": [10]}}}`, pairs), "value", 7*7, 2*2) // A key is the square of a distance.

	// Half of the weight lies in a disc of radius 2.
	o := c.call(`{"density": {"dim": 2, "k": 5, "weight": 10}}`, sdk.Table{floats("distance", 2)})
	if got := o.columns["value"]; len(got) != 1 || math.Abs(got[0]*8*math.Pi-1) > 1e-12 {
		t.Errorf("got %v, %q", got, o.Error)
	}
}
