// Package xlsx reads a sheet of an Excel workbook.
//
// It streams the stored values of the cells to package text, so that titles, headers and numbers stored
// as text are judged just as they are in a CSV file. Display formats matter only in telling dates and durations from numbers.
package xlsx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/geohost/geohost/internal/format/archive"
	"github.com/geohost/geohost/internal/format/columns"
	"github.com/geohost/geohost/internal/format/decode"
	"github.com/geohost/geohost/internal/format/text"
)

// headerRows is how many leading rows of a sheet are searched for the names of coordinates.
const headerRows = 40

// Is reports whether an archive is a workbook.
func Is(a *archive.Archive) bool { return a.Has(workbookPart) }

// Format returns the format that reads a, for which [Is] holds.
func Format(a *archive.Archive) *decode.Format {
	return &decode.Format{Open: func(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
		t, err := findTable(in, a)
		if err != nil {
			return nil, decode.Schema{}, err
		}
		return t.open(in, opts)
	}}
}

func findTable(in *decode.Input, a *archive.Archive) (*table, error) {
	w, err := openWorkbook(a)
	if err != nil {
		return nil, err
	}
	var chosen sheet
	if in.Part != "" {
		chosen, err = w.sheetNamed(in.Part)
		in.Part = ""
	} else {
		chosen, err = w.chooseSheet(in)
	}
	if err != nil {
		return nil, err
	}
	return w.openTable(chosen)
}

func (w *workbook) sheetNamed(name string) (sheet, error) {
	i := slices.IndexFunc(w.sheets, func(s sheet) bool { return strings.EqualFold(s.name, name) })
	if i < 0 {
		return sheet{}, decode.Invalid("the workbook has no sheet %q; it has %s", name, decode.Abridge(namesOf(w.sheets)))
	}
	return w.sheets[i], nil
}

// chooseSheet picks the visible sheet that holds the points. It looks first for sheets that name
// coordinates, then for sheets with numbers, and then for any that are not empty. The first kind
// that occurs must occur exactly once.
func (w *workbook) chooseSheet(in *decode.Input) (sheet, error) {
	visible := slices.DeleteFunc(slices.Clone(w.sheets), func(s sheet) bool { return s.hidden })
	if len(visible) > maxSheets {
		return sheet{}, in.Ambiguous("sheets", namesOf(visible))
	}
	var named, numeric, filled []sheet
	for _, s := range visible {
		t, err := w.openTable(s)
		if err != nil {
			return sheet{}, err
		}
		if t.namesCoordinates() {
			named = append(named, s)
		}
		if t.hasCell(cell.holdsNumber) {
			numeric = append(numeric, s)
		}
		if len(t.sample) > 0 {
			filled = append(filled, s)
		}
	}
	for _, candidates := range [][]sheet{named, numeric, filled} {
		if len(candidates) > 1 {
			return sheet{}, in.Ambiguous("sheets of data", namesOf(candidates))
		}
		if len(candidates) == 0 {
			continue
		}
		if len(filled) > 1 {
			in.Notes = append(in.Notes, fmt.Sprintf("read the sheet %s, of %s; name another after a slash",
				decode.Printable(candidates[0].name), decode.Abridge(namesOf(filled))))
		}
		return candidates[0], nil
	}
	if len(visible) < len(w.sheets) {
		return sheet{}, decode.Invalid("its visible sheets are empty; name a hidden one after a slash: it has %s", decode.Abridge(namesOf(w.sheets)))
	}
	return sheet{}, decode.Invalid("it holds no rows of data")
}

func namesOf(sheets []sheet) (names []string) {
	for _, s := range sheets {
		names = append(names, s.name)
	}
	return names
}

// namesCoordinates reports whether a leading row, with another below it, names coordinates.
func (t *table) namesCoordinates() bool {
	candidates := max(0, min(headerRows, len(t.sample)-1))
	return slices.ContainsFunc(t.sample[:candidates], func(r row) bool {
		var names []string
		for _, c := range r.cells {
			names = append(names, strings.TrimSpace(c.text))
		}
		return columns.NamesCoordinates(names)
	})
}

// open hands the table to the reader of text.
func (t *table) open(in *decode.Input, opts decode.Options) (decode.Decoder, decode.Schema, error) {
	opts.Delimiter = delimiter
	// Only cells stored as text can have a decimal comma. If the user asked for commas, stored numbers
	// are written with them too. Otherwise the mark is a point, unless only text cells have fractions,
	// in which case package text detects it.
	t.decimalComma = opts.Decimal == ","
	hasTextComma := t.hasCell(func(c cell) bool { return strings.Contains(c.text, ",") && c.holdsNumber() })
	hasFraction := t.hasCell(func(c cell) bool { return c.isNumber && strings.Contains(c.text, ".") })
	if opts.Decimal == "" && (hasFraction || !hasTextComma) {
		opts.Decimal = "."
	}
	// A column of formulas without values must fail if it is used, rather than be left out as text.
	var formulas []int
	for _, r := range t.sample {
		for _, c := range r.cells {
			if field, found := slices.BinarySearch(t.columns, c.column); found && c.text == notCalculated {
				formulas = append(formulas, field)
			}
		}
	}
	in.Extension = ".csv"
	if err := in.Replace(t); err != nil {
		return nil, decode.Schema{}, err
	}
	decoder, s, err := text.Format.Open(in, opts)
	for _, field := range formulas {
		if field < len(s.Fields) {
			s.Fields[field].Numeric = true
		}
	}
	t.rest.restoreFields(s.Fields)
	return restoringDecoder{decoder, t.rest}, s, err
}
