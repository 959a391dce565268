package text

import (
	"bytes"
	"io"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/extxyz"
	"github.com/geohost/geohost/internal/format/lammps"
	"github.com/geohost/geohost/internal/format/lines"
	"github.com/geohost/geohost/internal/format/numeral"
	"github.com/geohost/geohost/internal/format/trajectory"
)

// Molecules describes to package write the text that is chemical XYZ. It copies no other text, and does not join files.
var Molecules = decode.Format{
	Extensions: []string{".xyz"},
	Copy:       copyMolecule,
	Join:       func(*decode.Input, []decode.Opener, decode.Output) (decode.Copier, error) { return nil, nil },
}

// atomWidth is the fewest columns of an atom: its element or type, and then x, y and z.
const atomWidth = 4

// isMolecule reports whether the text is chemical XYZ: a count, a title, and a line for each atom.
// The weaker the evidence from the extension and the title, the more closely the lines must fit.
func (h *head) isMolecule(wantsFrame bool) bool {
	if h.extension == ".extxyz" {
		return true
	}
	top := bytes.SplitN(h.text, []byte{h.lineEnd}, 4) // three lines, and the rest
	count, isCount := trajectory.Count(top[0])
	if !isCount || len(top) < 3 {
		return false
	}
	if extxyz.IsExtended(string(top[1])) || count == 0 && wantsFrame {
		return true
	}
	title, atom := record{fields: strings.Fields(string(top[1]))}, strings.Fields(string(top[2]))
	if len(atom) < atomWidth || slices.ContainsFunc(atom[1:atomWidth], func(cell string) bool { return numeral.Classify(cell) == numeral.Word }) {
		return false
	}
	// A line as wide as the next may be the header or the first point of a cloud, rather than a title.
	mayBeTable := len(title.fields) == len(atom)
	if _, hasType := trajectory.Count([]byte(atom[0])); hasType {
		words, _ := title.countCells()
		if h.extension == ".pts" || mayBeTable && (words == 0 || h.vocabulary.NamesCoordinates(title.fields)) {
			return false
		}
	} else if numeral.Classify(atom[0]) == numeral.Number {
		return false
	}
	switch {
	case wantsFrame || h.extension == ".xyz" || h.extension == ".pts":
		return true
	case h.isNamedAsTable() || mayBeTable && h.vocabulary.NamesCoordinates(title.fields):
		return false
	}
	return h.frameHasAtoms(count)
}

// frameHasAtoms reports whether the first frame has exactly count atoms, as far as the head shows.
func (h *head) frameHasAtoms(count int64) bool {
	text := lines.NewReader(bytes.NewReader(h.text))
	_, _ = text.Next() // The count and the title are known to be there.
	_, _ = text.Next()
	for atoms := int64(0); ; atoms++ {
		line, err := text.NextFilled()
		if err != nil {
			return atoms == count || atoms < count && !h.isWhole
		}
		if _, isCount := trajectory.Count(line); isCount {
			return atoms == count
		}
	}
}

// openMolecule reads one frame of chemical XYZ, whose atoms are a table without a header.
func openMolecule(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	text := lines.Of(in)
	var header extxyz.Header
	frame, err := trajectory.Seek(text, &header, opts.Frame)
	if err != nil {
		return nil, decode.Schema{}, err
	}
	s, err := header.Schema()
	if err != nil {
		return nil, s, err
	}
	d := &decoder{source: &atomReader{frame: frame, text: text, line: text.Line}, expected: frame.Atoms, headSize: in.BufferSize(), current: &textBlock{}}
	h, err := d.readHead(".xyz", text.Line, opts.Vocabulary)
	if err != nil {
		return nil, s, err
	}
	if s.Named {
		h.keepFewAtoms()
	}
	opts.Header = "no"
	table, err := d.openTable(h, opts)
	switch {
	case err != nil:
		return nil, s, err
	case frame.Atoms == 0:
		s.Empty = true
	case !s.Named && len(table.Fields) < atomWidth:
		return nil, s, decode.FaultAt(h.place(0), "an atom needs its element or type, and then x, y and z")
	case !s.Named:
		s.Fields = table.Fields
	case len(table.Fields) != len(s.Fields):
		return nil, s, decode.Invalid("its Properties list %d columns, but its first atom has %d", len(s.Fields), len(table.Fields))
	default:
		for i := range s.Fields {
			s.Fields[i].Sample = table.Fields[i].Sample
		}
	}
	return decode.OneFrame{Decoder: d}, s, nil
}

// keepFewAtoms shortens the head of atoms whose columns are declared. A full sample could then tell only whether
// a comma is a delimiter or a decimal mark, and taking it costs a small frame more than parsing it does.
func (h *head) keepFewAtoms() {
	const sampled = 4
	top := bytes.SplitAfterN(h.text, []byte{h.lineEnd}, sampled+1)
	if len(top) <= sampled || bytes.IndexByte(h.text, ',') >= 0 {
		return
	}
	if few := h.text[:len(h.text)-len(top[sampled])]; len(bytes.TrimSpace(few)) > 0 {
		h.text, h.isWhole = few, false
	}
}

// cutFrames returns the frames of text that is a trajectory, and otherwise nil.
func cutFrames(in *decode.Input, opts decode.Options) (decode.Frames, error) {
	d := &decoder{source: in.Reader}
	h, err := d.readHead(in.Extension, 0, opts.Vocabulary)
	if err != nil {
		return nil, err
	}
	in.Reader = io.MultiReader(bytes.NewReader(d.unparsed), in.Reader)
	switch {
	case h.isMolecule(true):
		return trajectory.Cut(in, new(extxyz.Header), openMolecule), nil
	case h.isDump():
		return lammps.Format.Frames(in, opts)
	}
	return nil, nil
}

func copyMolecule(in *decode.Input, opts decode.Options, out decode.Output) (decode.Copier, error) {
	d := &decoder{source: in.Reader}
	h, err := d.readHead(in.Extension, 0, opts.Vocabulary)
	if err != nil || !h.isMolecule(opts.Frame != nil || opts.AllFrames) {
		return nil, err
	}
	text := lines.NewReader(io.MultiReader(bytes.NewReader(d.unparsed), in.Reader))
	return trajectory.Copy(text, new(extxyz.Header), opts, out)
}

// atomReader yields the text of a frame's atoms. It leaves an empty line for each that the frame
// passes over, so that lines keep their numbers.
type atomReader struct {
	frame   *trajectory.Frame
	text    *lines.Reader
	line    int    // the number of the latest line in pending
	atom    []byte // the latest line of text
	pending bytes.Buffer
	err     error
}

func (r *atomReader) Read(p []byte) (int, error) {
	for r.pending.Len() < len(p) && r.err == nil {
		if r.line == r.text.Line {
			r.atom, r.err = r.frame.Next()
			continue
		}
		r.line++
		if r.line == r.text.Line {
			r.pending.Write(r.atom)
		}
		r.pending.WriteByte('\n')
	}
	if r.err != nil && (r.err != io.EOF || r.pending.Len() == 0) {
		return 0, r.err
	}
	return r.pending.Read(p)
}
