package xlsx

import (
	"path"
	"strings"

	"github.com/geohost/geohost/internal/format/archive"
	"github.com/geohost/geohost/internal/format/decode"
)

const (
	workbookPart  = "xl/workbook.xml"
	relationsPart = "xl/_rels/workbook.xml.rels"
	// maxEntries bounds the sheets, the relations and the styles. Excel allows 65,490 styles.
	maxEntries = 1 << 17
	// maxSheets bounds the sheets that are searched for the table.
	maxSheets = 1000
	// maxSharedBytes bounds the memory of the shared strings, each of which costs stringOverhead beyond its text.
	maxSharedBytes = 1 << 30
	stringOverhead = 16
)

var errManyEntries = decode.Invalid("it has more than the limit of %d sheets or styles", maxEntries)

// workbook holds what the sheets share.
type workbook struct {
	archive *archive.Archive
	sheets  []sheet
	strings []string
	// isDate tells which styles show a number as a date or a time.
	isDate   []bool
	from1904 bool
	// uncalculated tells that the program that wrote the file left its formulas for a spreadsheet to work out.
	uncalculated bool
}

type sheet struct {
	name, part string
	hidden     bool
}

func openWorkbook(a *archive.Archive) (*workbook, error) {
	w := &workbook{archive: a}
	// Sheets are found by the id of their relation, and the other parts by its type.
	worksheets, others := map[string]string{}, map[string]string{}
	err := scan(a, relationsPart, func(_ *part, t tag) error {
		target, absolute := strings.CutPrefix(t.attr("Target"), "/")
		if !absolute {
			target = path.Join(path.Dir(workbookPart), target)
		}
		switch kind := path.Base(t.attr("Type")); kind {
		case "worksheet":
			worksheets[t.attr("Id")] = target
		case "sharedStrings", "styles":
			others[kind] = target
		}
		return checkEntries(len(worksheets))
	})
	if err == nil {
		err = w.readSheets(worksheets)
	}
	// Some programs declare a part that they did not need, and so did not write.
	if name := others["sharedStrings"]; err == nil && a.Has(name) {
		err = w.readStrings(name)
	}
	if name := others["styles"]; err == nil && a.Has(name) {
		err = w.readStyles(name)
	}
	return w, err
}

func checkEntries(count int) error {
	if count > maxEntries {
		return errManyEntries
	}
	return nil
}

// readSheets lists the sheets of cells, given the part for each relation. Sheets of charts have none.
func (w *workbook) readSheets(parts map[string]string) error {
	return scan(w.archive, workbookPart, func(_ *part, t tag) error {
		switch t.Name.Local {
		case "workbookPr":
			w.from1904 = w.from1904 || t.isSet("date1904")
		case "calcPr":
			w.uncalculated = t.isSet("fullCalcOnLoad")
		case "sheet":
			if name := parts[t.attr("id")]; name != "" {
				hidden := t.attr("state") == "hidden" || t.attr("state") == "veryHidden"
				w.sheets = append(w.sheets, sheet{t.attr("name"), name, hidden})
			}
		}
		return checkEntries(len(w.sheets))
	})
}

func (w *workbook) readStrings(name string) error {
	size := 0
	return scan(w.archive, name, func(p *part, t tag) error {
		if t.Name.Local != "si" {
			return nil
		}
		text, err := p.richText()
		w.strings = append(w.strings, text)
		size += len(text) + stringOverhead
		if size > maxSharedBytes {
			return decode.Invalid("its text takes more than the limit of %d MiB; save the sheet as CSV", maxSharedBytes>>20)
		}
		return err
	})
}

func (w *workbook) readStyles(name string) error {
	codes := map[string]string{}
	return scan(w.archive, name, func(p *part, t tag) error {
		switch t.Name.Local {
		case "numFmts":
			return p.within(func(format tag) error {
				codes[format.attr("numFmtId")] = format.attr("formatCode")
				return checkEntries(len(codes))
			})
		case "cellXfs":
			return p.within(func(style tag) error {
				if id := style.attr("numFmtId"); style.Name.Local == "xf" {
					w.isDate = append(w.isDate, isDateFormat(id, codes[id]))
				}
				return checkEntries(len(w.isDate))
			})
		}
		return nil
	})
}
