package xlsx

import (
	"path"
	"strconv"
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
	// Empty cells and copies of long shared strings take no room in the file. They may add freeExpansion bytes
	// to the text of its sheets, plus maxRatio times its size: about as much as compression can.
	freeExpansion = 4 << 20
	maxRatio      = 1100
)

var errManyEntries = decode.Invalid("it has more than the limit of %d sheets or styles", maxEntries)

// workbook holds what the sheets share.
type workbook struct {
	archive *archive.Archive
	sheets  []sheet
	strings []string
	// displays tells what each style shows a number as.
	displays []display
	from1904 bool
	// uncalculated is true if the program that wrote the file did not evaluate its formulas.
	uncalculated bool
	// expansion counts the bytes of generated text that take no room in the file: delimiters of empty
	// cells, and copies of shared strings.
	expansion int64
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

// expand adds size to expansion, and fails once that passes its limit.
func (w *workbook) expand(size int) error {
	w.expansion += int64(size)
	if w.expansion > freeExpansion+maxRatio*w.archive.Size() {
		return decode.Invalid("its empty or repeated cells expand to more than the limit of %d times its size; save the sheet as CSV", maxRatio)
	}
	return nil
}

func checkEntries(count int) error {
	if count > maxEntries {
		return errManyEntries
	}
	return nil
}

// readSheets lists the sheets of cells, given the part for each relation. Sheets of charts have none.
func (w *workbook) readSheets(parts map[string]string) error {
	// Were sheets to share a part, it would be read once for each.
	taken := map[string]bool{}
	return scan(w.archive, workbookPart, func(_ *part, t tag) error {
		switch t.Name.Local {
		case "workbookPr":
			w.from1904 = w.from1904 || t.isSet("date1904")
		case "calcPr":
			w.uncalculated = t.isSet("fullCalcOnLoad")
		case "sheet":
			if name := parts[t.attr("id")]; name != "" {
				folded := strings.ToLower(strings.ToUpper(name))
				if taken[folded] {
					return decode.Invalid("it is damaged: two of its sheets are the same part, %s", decode.Printable(name))
				}
				taken[folded] = true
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

// displayOfStyle returns how a style displays numbers, given the style's index as a cell states it.
func (w *workbook) displayOfStyle(style string) display {
	if index, _ := strconv.Atoi(style); index >= 0 && index < len(w.displays) {
		return w.displays[index]
	}
	return asNumber
}

func (w *workbook) readStyles(name string) error {
	custom := map[string]display{}
	return scan(w.archive, name, func(p *part, t tag) error {
		switch t.Name.Local {
		case "numFmts":
			return p.within(func(format tag) error {
				if code := format.attr("formatCode"); code != "" {
					custom[format.attr("numFmtId")] = displayOf(code)
				}
				return checkEntries(len(custom))
			})
		case "cellXfs":
			return p.within(func(style tag) error {
				if id := style.attr("numFmtId"); style.Name.Local == "xf" {
					shown, isCustom := custom[id]
					if !isCustom {
						shown = builtInDisplay(id)
					}
					w.displays = append(w.displays, shown)
				}
				return checkEntries(len(w.displays))
			})
		}
		return nil
	})
}
