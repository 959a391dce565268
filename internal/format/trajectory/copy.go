package trajectory

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/records"
	"github.com/geohost/geohost/internal/setting"
	"github.com/geohost/geohost/sdk"
)

// CopiedHeader is a [Header] that can be written again, above other atoms.
type CopiedHeader interface {
	Header
	// Names returns the names that an added column may not have, and whether the header declares the atoms' own columns.
	Names() (taken []string, declared bool)
	// Text returns the header's lines, with their line ends, for the given number of atoms and the
	// added columns. own holds the types of the atoms' existing columns. It is set only if columns are
	// added and the header does not declare the existing ones.
	Text(atoms int64, own []decode.Type, added []Column) string
}

// Column is a column that follows the atoms' own.
type Column struct {
	Name string
	// Type fits all its cells. It is Int64 only for integers of 32 bits, as other programs read no larger ones.
	Type decode.Type
}

// copier is a [decode.Copier]. It holds the lines of a frame back until its end, since the header gives their count and types.
type copier struct {
	frame  *Frame
	header CopiedHeader
	out    io.Writer
	// allFrames is true if the rows run on through later frames. number is then that of the current frame, and first that of its first row.
	allFrames bool
	number    int
	first     int64

	atom  []byte // the frame's latest line
	body  records.Spool
	count int64
	// infersOwn is true if the types of the atoms' existing columns must be inferred for the header.
	infersOwn bool
	own       []decode.Type
	added     []Column
	// changed counts the cells in which a space, quote or delimiter was replaced.
	changed int
	notes   []string
}

// Copy starts a file that holds chosen atoms of the frame that [Seek] finds, under that frame's header.
// With [decode.Options.AllFrames] it holds every frame of which an atom is chosen.
func Copy(text *lines.Reader, header CopiedHeader, opts decode.Options, out io.Writer) (decode.Copier, error) {
	frame, err := Seek(text, header, opts.Frame)
	if err != nil {
		return nil, err
	}
	return &copier{frame: frame, header: header, out: out, allFrames: opts.AllFrames}, nil
}

func (c *copier) Copy(rows []int64, extra sdk.Table) error {
	if c.added == nil && len(extra) > 0 {
		c.nameColumns(extra)
	}
	var line []byte
	for i, row := range rows {
		if err := c.moveTo(row); err != nil {
			return err
		}
		line = append(line[:0], c.atom...)
		for j := range extra {
			word := c.word(&extra[j], i)
			c.added[j].Type = c.added[j].Type.Join(typeOfWord(word))
			line = append(append(line, ' '), word...)
		}
		line = append(line, '\n')
		if _, err := c.body.Write(line); err != nil {
			return err
		}
		c.count++
	}
	return nil
}

// nameColumns gives the added columns names of letters, digits and underscores that the header does not have.
func (c *copier) nameColumns(extra sdk.Table) {
	taken, declared := c.header.Names()
	c.infersOwn = !declared
	names := records.Names{}
	for _, name := range taken {
		names.Take(name)
	}
	for _, column := range extra {
		name, _ := replace(column.Name, func(r rune) bool { return r > unicode.MaxASCII || !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		added := Column{Name: names.Take(name)}
		if added.Name != column.Name {
			c.notes = append(c.notes, fmt.Sprintf("column %q is written as %q", decode.Clip(column.Name), decode.Clip(added.Name)))
		}
		if _, isReal := column.Cells.(sdk.Floats); isReal {
			added.Type = decode.Float64
		}
		c.added = append(c.added, added)
	}
}

// moveTo reads up to the atom at row. Rows must be requested in ascending order, but may repeat.
func (c *copier) moveTo(row int64) (err error) {
	for c.allFrames && row >= c.first+c.frame.Atoms {
		if err := c.nextFrame(); err != nil {
			return decode.Truncated(err, "the frames that were read before")
		}
	}
	row -= c.first
	if row >= c.frame.Atoms || row+1 < c.frame.read {
		return decode.Invalid("row %d is not among those left of its %d atoms", row, c.frame.Atoms)
	}
	for c.frame.read <= row {
		if c.atom, err = c.frame.Next(); err != nil {
			return err
		}
	}
	if !c.infersOwn {
		return nil
	}
	words := strings.Fields(string(c.atom))
	if c.own == nil {
		c.own = make([]decode.Type, len(words))
	}
	if len(words) != len(c.own) {
		return c.frame.text.Fault("the atom has %d columns and others have %d, so none can be added: write .csv instead", len(words), len(c.own))
	}
	for i, word := range words {
		c.own[i] = c.own[i].Join(typeOfWord(word))
	}
	return nil
}

// nextFrame writes the current frame, unless none of its atoms was chosen, and reads the header of the next.
func (c *copier) nextFrame() (err error) {
	if c.count > 0 {
		if err := c.writeFrame(); err != nil {
			return err
		}
	}
	if err := c.frame.skipRest(); err != nil {
		return err
	}
	c.number++
	c.first += c.frame.Atoms
	if c.frame, err = start(c.frame.text, c.header, c.number); err != nil {
		return err
	}
	_, declared := c.header.Names()
	c.infersOwn, c.own = c.added != nil && !declared, nil
	return nil
}

// writeFrame writes the atoms that were held back, under their header.
func (c *copier) writeFrame() error {
	if _, err := io.WriteString(c.out, c.header.Text(c.count, c.own, c.added)); err != nil {
		return err
	}
	if _, err := io.Copy(c.out, c.body.Reader()); err != nil {
		return err
	}
	_ = c.body.Close() // A failure to remove the spool does not harm the output.
	c.body, c.count = records.Spool{}, 0
	return nil
}

// word returns a cell as one word.
func (c *copier) word(column *sdk.Column, row int) string {
	const absent = "nan"
	if column.Absent != nil && column.Absent[row] {
		return absent
	}
	switch cells := column.Cells.(type) {
	case sdk.Floats:
		return strings.ToLower(strings.TrimPrefix(strconv.FormatFloat(cells[row], 'g', -1, 64), "+"))
	case sdk.Ints:
		return strconv.FormatInt(cells[row], 10)
	case sdk.Bools:
		if cells[row] {
			return "1"
		}
		return "0"
	case sdk.Strings:
		// A delimiter or a quote could make the line read as other columns.
		word, changed := replace(cells[row], func(r rune) bool {
			return unicode.IsSpace(r) || unicode.IsControl(r) || strings.ContainsRune(`",;|`, r)
		})
		if changed {
			c.changed++
		}
		if word != "" {
			return word
		}
	}
	return absent
}

// replace puts an underscore for each unfit character, and reports whether that changed the text.
func replace(text string, isUnfit func(rune) bool) (string, bool) {
	fit := strings.Map(func(r rune) rune {
		if isUnfit(r) {
			return '_'
		}
		return r
	}, text)
	return fit, fit != text
}

func typeOfWord(word string) decode.Type {
	x, isNumber := numeral.Parse([]byte(word))
	switch {
	case slices.Contains([]string{"nan", "inf", "-inf"}, word):
		return decode.Float64
	case !isNumber:
		return decode.Text
	case math.Abs(x) > math.MaxInt32:
		return decode.Float64.Join(decode.TypeOfNumber(word))
	}
	return decode.TypeOfNumber(word)
}

func (c *copier) End() error {
	defer func() { _ = c.Close() }() // A failure to remove the spool does not harm the output.
	if c.changed > 0 {
		c.notes = append(c.notes, fmt.Sprintf("a cell must be one word here, so blanks, quotes and delimiters became _ in %d of the cells", c.changed))
	}
	return c.writeFrame()
}

// Close releases the temporary file, if there is one.
func (c *copier) Close() error { return c.body.Close() }

// Notes says, after End, what the file could not hold as it was.
func (c *copier) Notes() []setting.Message { return setting.PlainAll(c.notes) }
