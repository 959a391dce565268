// Package text reads delimited text, such as CSV, and detects its dialect and header.
package text

import (
	"bytes"
	"cmp"
	"io"
	"runtime"
	"slices"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lammps"
	"github.com/geohost/geohost/internal/format/obj"
	"github.com/geohost/geohost/internal/setting"
)

// Format describes these files to package read.
var Format = decode.Format{Extensions: []string{".csv", ".tsv", ".txt", ".ecsv", ".xyz", ".xyzn", ".xyzrgb", ".xyzi", ".extxyz"}, Text: true, Open: open, Frames: cutFrames}

const (
	// maxHead bounds the search for a header and a first row.
	maxHead = 4 * decode.MaxLine
	// binaryProbe is how many leading bytes are searched for a zero, which no text holds.
	binaryProbe = 1024
	// estimateMargin overstates the rows to come: a few percent to spare cost less than moving all the rows near the end.
	estimateMargin = 1.03
	// maxEstimate keeps that estimate within a 32-bit int.
	maxEstimate = 1 << 30
)

// decoder reads delimited text. It cuts the stream into blocks at record
// ends, parses a few blocks ahead on all cores, and delivers them in order.
type decoder struct {
	dialect
	source io.Reader
	// size is the bytes of source and expected its rows, each 0 if it is not known.
	size, expected int64
	// headSize, unless 0, is how many bytes to read first, in place of a block.
	headSize int

	unparsed []byte // read, but not yet in a block
	line     int    // the number of the line that starts it
	inputErr error  // what follows it: io.EOF, a failure, or nil for more text

	queue, spare []*textBlock
	current      *textBlock
	// The latest Take covered the rows [from, to) of current.
	from, to int
	// These are the total bytes and rows of the blocks delivered so far.
	seenBytes, seenRows int64
	// scanEnd is the row at which the latest scan should end.
	scanEnd int64
}

func open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	if opts.Header != "" && opts.Header != "yes" && opts.Header != "no" {
		return nil, decode.Schema{}, decode.Invalid("%s must be yes or no, not %q", setting.Header.Heading(), opts.Header)
	}
	d := &decoder{source: in.Reader, size: in.Size, current: &textBlock{}}
	h, err := d.readHead(in.Extension, 0, opts.Vocabulary)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	if openOther := h.otherFormat(opts); openOther != nil {
		in.Reader = io.MultiReader(bytes.NewReader(d.unparsed), in.Reader)
		return openOther(in, opts)
	}
	if yaml, isECSV := h.ecsvHeader(); isECSV {
		s, err := d.openECSV(h, yaml, opts)
		return d, s, err
	}
	d.scanEnd = h.takeCountLine()
	s, err := d.openTable(h, opts)
	return d, s, err
}

// otherFormat returns the way to open text that turns out to be more than a table, or nil.
func (h *head) otherFormat(opts decode.Options) func(*decode.Input, decode.Options) (decode.Decoder, decode.Schema, error) {
	switch {
	case h.isMolecule(opts.Frame != nil):
		return openMolecule
	case h.isDump():
		return lammps.Format.Open
	case !h.isNamedAsTable() && !h.isNamedAsXYZ() && obj.Resembles(h.text):
		return obj.Format.Open
	}
	return nil
}

// isDump reports whether the text is a LAMMPS dump, whose first bytes an encoding had hidden.
func (h *head) isDump() bool { return bytes.HasPrefix(h.text, []byte(lammps.Format.Magic[0])) }

func (h *head) isNamedAsTable() bool {
	return h.extension == ".csv" || h.extension == ".tsv" || h.extension == ".txt"
}

// isNamedAsXYZ reports whether the extension is that of a cloud whose rows start with x, y and z.
// Open3D's longer ones say what follows: a normal, a colour or an intensity.
func (h *head) isNamedAsXYZ() bool {
	return slices.Contains([]string{".xyz", ".xyzn", ".xyzrgb", ".xyzi"}, h.extension)
}

// openTable settles the dialect and the columns, and moves to the first row.
func (d *decoder) openTable(h *head, opts decode.Options) (_ decode.Schema, err error) {
	if opts.Decimal != "" {
		if opts.Decimal != "." && opts.Decimal != "," {
			return decode.Schema{}, decode.Invalid("%s must be . or , not %q", setting.Decimal.Heading(), opts.Decimal)
		}
		h.decimal, h.decimalGiven = opts.Decimal[0], true
	}
	h.delimiter = h.takeSeparatorLine()
	if opts.Delimiter != "" {
		h.delimiterGiven = true
		h.delimiter, err = parseDelimiter(opts.Delimiter)
	} else if h.delimiter == 0 {
		h.delimiter = h.detectDelimiter()
	}
	if err == nil && opts.Header != "no" {
		err = h.skipTitle()
	}
	if err != nil {
		return decode.Schema{}, err
	}
	s, start, err := h.describe(opts)
	d.dialect = h.dialect
	if d.decimal == ',' {
		s.PlainNumber = d.plainNumber
	}
	d.unparsed = d.unparsed[start:]
	d.line = h.lineAt(start)
	rest := splitter{dialect: d.dialect, text: d.unparsed}
	if hasRow, malformed := rest.next(); !hasRow && malformed == nil {
		s.Empty = d.inputErr == io.EOF
	}
	return s, err
}

// readHead reads at least a block, and on until it has two records.
func (d *decoder) readHead(extension string, linesAbove int, vocabulary decode.Vocabulary) (*head, error) {
	h := &head{extension: extension, vocabulary: vocabulary, linesAbove: linesAbove, dialect: dialect{delimiter: ','}}
	for size := cmp.Or(d.headSize, decode.BlockSize); ; size *= 4 {
		d.fill(size)
		h.text, h.lineEnd = d.unparsed, '\n'
		if bytes.IndexByte(h.text, '\n') < 0 && bytes.IndexByte(h.text, '\r') >= 0 {
			h.lineEnd = '\r'
		}
		switch {
		case d.inputErr != nil && d.inputErr != io.EOF:
			return nil, d.inputErr
		case bytes.IndexByte(h.text[:min(len(h.text), binaryProbe)], 0) >= 0:
			return nil, decode.Invalid("it is neither text nor of a format that geohost reads; save it as CSV, Parquet or .npy")
		case d.inputErr == io.EOF:
			h.isWhole = true
			return h, nil
		}
		whole := bytes.LastIndexByte(h.text, h.lineEnd) + 1
		if len(h.text)-whole > decode.MaxLine+len("\r") {
			return nil, decode.FaultAt(h.place(whole), "%v", decode.ErrLongLine)
		}
		h.text = h.text[:whole]
		if records, _ := h.sample(2); len(records) == 2 || size >= maxHead {
			return h, nil
		}
	}
}

// fill reads until size bytes are unparsed, or the input ends.
func (d *decoder) fill(size int) {
	if d.inputErr != nil {
		return
	}
	d.unparsed = slices.Grow(d.unparsed, max(0, size-len(d.unparsed)))
	for len(d.unparsed) < size && d.inputErr == nil {
		var n int
		n, d.inputErr = d.source.Read(d.unparsed[len(d.unparsed):size])
		d.unparsed = d.unparsed[:len(d.unparsed)+n]
	}
}

// cut moves the next whole records into block, unless there are none.
func (d *decoder) cut(block *textBlock) bool {
	for size := decode.BlockSize; ; size *= 2 {
		d.fill(size)
		end := len(d.unparsed)
		if d.inputErr != io.EOF {
			end = d.wholeRecords(d.unparsed)
		}
		switch {
		case end > 0:
			// The block takes the full buffer, and its old one takes the text that is left over.
			rest := append(block.text[:0], d.unparsed[end:]...)
			block.text, d.unparsed = d.unparsed[:end], rest
			block.firstLine = d.line
			d.line += d.countLines(block.text)
			return true
		case d.inputErr != nil:
			return false
		case len(d.unparsed) > decode.MaxLine+len("\r"):
			problem := decode.ErrLongLine
			if d.countLines(d.unparsed) > 0 {
				problem = errOpenQuote
			}
			d.unparsed = nil
			d.inputErr = decode.FaultAt(decode.LinePlace(d.line), "%v", problem)
			return false
		}
	}
}

// parseAhead starts on enough blocks to keep all cores busy. The goroutines never block, so closing
// the reader need not stop them.
func (d *decoder) parseAhead(chosen *decode.Selection) {
	for len(d.queue) < 2*runtime.GOMAXPROCS(0) {
		if len(d.spare) == 0 {
			d.spare = append(d.spare, &textBlock{rows: chosen.NewBatch()})
		}
		block := d.spare[len(d.spare)-1]
		if !d.cut(block) {
			return
		}
		d.spare = d.spare[:len(d.spare)-1]
		d.queue = append(d.queue, block)
		block.parsed.Go(func() { block.fault = block.parse(d.dialect, chosen) })
	}
}

func (d *decoder) Advance(chosen *decode.Selection) (ready, expected int, err error) {
	for d.to == len(d.current.offsets) {
		if d.current.fault != nil {
			return 0, 0, d.current.fault
		}
		d.parseAhead(chosen)
		if len(d.queue) == 0 {
			return 0, 0, d.inputErr
		}
		if d.current.text != nil {
			d.spare = append(d.spare, d.current)
		}
		d.current, d.queue = d.queue[0], d.queue[1:]
		d.to = 0
		d.current.parsed.Wait()
		if !chosen.SkipInvalid {
			if err := d.checkScans(); err != nil {
				return 0, 0, err
			}
		}
		d.seenBytes += int64(len(d.current.text))
		d.seenRows += int64(len(d.current.offsets))
	}
	ready = len(d.current.offsets) - d.to
	unseen := estimateMargin * float64(max(0, d.size-d.seenBytes)) * float64(d.seenRows) / float64(d.seenBytes)
	unseen = max(unseen, float64(d.expected-d.seenRows))
	return ready, ready + int(min(unseen, maxEstimate)), nil
}

func (d *decoder) Take(dst *decode.Batch, n int) error {
	d.from, d.to = d.to, d.to+n
	dst.AppendRows(&d.current.rows, d.from, d.to)
	return nil
}

func (d *decoder) Place(i int) string {
	return d.current.place(d.dialect, d.current.offsets[d.from+i])
}
