package xlsx_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/geohost/geohost/internal/format/read"
	"github.com/geohost/geohost/internal/format/readtest"
)

const (
	shared = `<sst><si><t>x</t></si><si><r><t></t></r><r><t>y</t></r><rPh><t>wai</t></rPh></si><si><t>a;"b"_x000A_c</t></si></sst>`
	// The styles are general, rounded, a built-in date, a custom time, and a number with a unit.
	styles = `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[$-409]d/m/yy h:mm"/>` +
		`<numFmt numFmtId="165" formatCode="[Red]&quot;ms&quot;\ 0.0\m"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>` +
		`<cellXfs><xf numFmtId="0"/><xf numFmtId="1"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs></styleSheet>`
)

// book returns a workbook, given the name and then the rows of each sheet. A name that starts with a dot is hidden.
func book(sheets ...string) string { return bookWith(shared, styles, sheets...) }

func bookWith(shared, styles string, sheets ...string) string {
	members := []string{"xl/sharedStrings.xml", shared, "xl/styles.xml", styles}
	relations := `<Relationship Type="a/sharedStrings" Target="sharedStrings.xml"/><Relationship Type="a/styles" Target="/xl/styles.xml"/>`
	list := ""
	for i := 0; i < len(sheets); i += 2 {
		name, hidden := strings.CutPrefix(sheets[i], ".")
		list += fmt.Sprintf(`<sheet name=%q r:id="r%d" state=%q/>`, name, i, map[bool]string{true: "hidden", false: "visible"}[hidden])
		relations += fmt.Sprintf(`<Relationship Id="r%d" Type="a/worksheet" Target="worksheets/%[1]d.xml"/>`, i)
		members = append(members, fmt.Sprintf("xl/worksheets/%d.xml", i), "<x:worksheet><sheetData>"+sheets[i+1]+"</sheetData></x:worksheet>")
	}
	return readtest.Archive(append(members, "xl/_rels/workbook.xml.rels", "<Relationships>"+relations+"</Relationships>",
		"xl/workbook.xml", `<workbook><sheets>`+list+`</sheets><calcPr fullCalcOnLoad="1"/></workbook>`)...)
}

// row returns a row of cells: XML, nothing, a float64 as a number, or a string as inline text.
func row(cells ...any) string {
	out := "<row>"
	for _, cell := range cells {
		switch text, isText := cell.(string); {
		case cell == nil:
			out += `<c s="1"/>`
		case !isText:
			out += fmt.Sprintf("<c><v>%v</v></c>", cell)
		case strings.HasPrefix(text, "<"):
			out += text
		default:
			out += `<c t="inlineStr"><is><t>` + text + "</t></is></c>"
		}
	}
	return out + "</row>"
}

var (
	numbers = row(1.5, -2) + row(3, 4)
	plain   = row("x", "y") + numbers
	other   = row("x", "y") + row(7, 8)
)

var sheetForms = map[string]string{
	"plain":           plain,
	"no header":       numbers,
	"shared strings":  row(`<c t="s"><v>1</v></c>`, `<c t="s"><v>0</v></c>`) + row(-2, 1.5) + row(4, 3),
	"numbers as text": row("a", "b") + row("1.5", " -2 ") + row(3, "4"),
	"decimal commas":  row("a", "b") + row("1,5", -2) + row(3, 4),
	"formulas":        row("a", "b") + row(`<c><f>3/2</f><v>1.5</v></c>`, `<c t="str"><f>"-2"</f><v>-2</v></c>`) + row(3, 4),
	"display formats": row("a", "b") + row(`<c s="1"><v>1.5</v></c>`, `<c s="4"><v>-2</v></c>`) + row(3, 4),
	"dates":           row("a", "when", "b") + row(1.5, `<c s="2"><v>45000</v></c>`, -2) + row(3, `<c s="3"><v>45000.5</v></c>`, 4),
	"titles":          row("Survey of 2024") + row() + row("a", "b") + numbers,
	"margins":         row("Survey") + row(nil, "a", nil, "b", nil) + row(nil, 1.5, nil, -2) + row(nil, " ") + row(nil, 3, nil, 4),
	"references":      `<row r="3"><c r="C3"><v>1.5</v></c><c r="AB3"><v>-2</v></c></row><row r="900"><c r="C900"><v>3</v></c><c r="AB900"><v>4</v></c></row>`,
	"like comments":   row("tag", "x", "y") + row("#1", 1.5, -2) + row("// b", 3, 4),
}

func TestForms(t *testing.T) {
	forms := map[string]string{
		"hidden sheet":    book(".old", other, "new", plain),
		"notes and blank": book("notes", row("About these data"), "blank", "", "data", numbers),
		"summary":         book("summary", row("count", 2)+row("year", 2024), "data", plain),
		"zipped":          readtest.Archive("a.xlsx", book("a", plain)),
	}
	for name, rows := range sheetForms {
		forms[name] = book("a", rows)
	}
	readtest.WantSameTable(t, forms, read.Options{})
}

func TestValuesAreAsStored(t *testing.T) {
	file := book("a", row("x", "y", "k")+
		row(`<c s="1"><v>0.30000000000000004</v></c>`, "<c><v>1.234</v></c>", `<c t="s"><v>2</v></c>`)+
		row(0, 0, `<c><v>2.3521999999999998</v></c>`)+row(0, 0, "007")+row(0, 0, `<c t="b"><v>1</v></c>`)+
		row(0, 0, `<c s="2"><v>45000</v></c>`)+row(0, 0, `<c s="3"><v>45000.75</v></c>`)+row(0, 0, `<c s="2"><v>1</v></c>`))
	got, err := readtest.FromStdin(t, file, read.Options{Keep: []string{"k"}})
	want := []string{"a;\"b\"\nc", "2.3522", "007", "true", "2023-03-15", "2023-03-15T18:00:00", "1900-01-01"}
	if err != nil || !slices.Equal(got.Points.At(0), []float64{0.30000000000000004, 1.234}) || !slices.Equal(got.Kept[0], want) {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestRowsBeyondTheSample(t *testing.T) {
	got, err := readtest.FromStdin(t, book("a", plain+strings.Repeat(row(5, 6), 3000)+row(7, 8)), read.Options{})
	if err != nil || got.Len() != 3003 || !slices.Equal(got.Points.At(3002), []float64{7, 8}) {
		t.Errorf("got %d rows, %v", got.Len(), err)
	}
}

func TestASheetIsNamedAfterASlash(t *testing.T) {
	path := readtest.TempFile(t, "a.xlsx", book("North", plain, ".Old data", other))
	got, _, err := readtest.LoadPath(t, read.Options{Path: path + "/old data"})
	if err != nil || !slices.Equal(got.Points.Coords, []float64{7, 8}) {
		t.Errorf("got %v, %v", got.Points, err)
	}
	_, _, err = readtest.LoadPath(t, read.Options{Path: path + "/South"})
	readtest.WantInvalid(t, err, "it has North, Old data")
}

func TestRefusals(t *testing.T) {
	readtest.WantRefused(t, map[string]string{
		book("North", plain, "South", other): "(North, South)",
		book(".a", plain, "b", ""):           "name a hidden one",
		book("a", ""):                        "no rows",
		book("a", plain+row()+row(1, `<c t="e"><v>#DIV/0!</v></c>`)): `line 5, column "y"`,
		book("a", row("a", "b")+row(1, "<c><f>A2</f><v/></c>")):      "formula not calculated",
		book("a", row("a", "b")+row(2, "<c><f>A2</f><v>0</v></c>")):  "formula not calculated",
		book("a", plain+"<row><c>"):                                  "truncated",
		book("a", row(`<c t="s"><v>3</v></c>`)):                      "text that is not there",
		book("a", plain+`<row r="2"/>`):                              "out of order",
		book("a", row(`<c r="ZZZZZZZZZZZZZZZ1"/>`)):                  "beyond the last column",
		book("a", row(strings.Repeat("a", 17<<20))):                  "limit of 16 MiB",
	})
}

func FuzzParts(f *testing.F) {
	for _, rows := range sheetForms {
		f.Add(shared, styles, rows)
	}
	f.Fuzz(func(t *testing.T, shared, styles, rows string) {
		readtest.CheckOutcome(t, bookWith(shared, styles, "a", rows))
	})
}
