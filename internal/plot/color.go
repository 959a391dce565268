package plot

import (
	"cmp"
	"fmt"
	"image/color"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/geohost/geohost/internal/plot/picture"
	"github.com/geohost/geohost/sdk"
)

// This file colours the rows by a column.

// The two readings of a column, as the parameter color_as names them.
const asNumbers, asLabels = "numbers", "labels"

const (
	// noiseLabel is the cluster of a row that is in none.
	noiseLabel = -1
	// maxLabelLength is how many characters of a label the legend shows.
	maxLabelLength = 40
)

// labelName matches the names of columns whose whole numbers stand for kinds of thing, and not for amounts.
var labelName = regexp.MustCompile(
	`(?i:cluster|class|classification|label|category|type|group|segment|species|code|(^|[^a-z])(id|center))$|[a-z](Id|ID)$`)

// colorByColumn colours the dust, which stands for the items at these positions, and adds a colour bar or a legend.
func (p *painter) colorByColumn(shown []int) error {
	column := p.Params.Column("color")
	rows := valuesAt(shown, func(i int) int64 { return p.data.Rows[i] })
	if p.hasHeat() {
		p.scene.Title = "Rows by " + column.Name + "; " + p.scene.Title
	} else {
		p.scene.Title = "Rows by " + column.Name
	}
	reading := cmp.Or(p.Params.String("color_as"), guessReading(column))
	switch {
	case reading == asNumbers:
		values, err := numbersAt(column, rows)
		if err != nil {
			return err
		}
		p.colorByNumbers(column.Name, values)
	case column.Texts != nil:
		colorByLabels(p, valuesAt(rows, column.Text), textLabel)
	default:
		colorByLabels(p, valuesAt(rows, column.Number), numberLabel(column))
	}
	if slices.Contains(p.scene.DustColors, picture.Absent) {
		p.addKey("no value", picture.Absent)
	}
	return nil
}

// guessReading takes for labels text, truth values, and whole numbers under a name such as cluster.
func guessReading(column sdk.Attribute) string {
	isFraction := func(x float64) bool { return !math.IsNaN(x) && x != math.Trunc(x) }
	isNoTruthValue := func(x float64) bool { return !math.IsNaN(x) && x != 0 && x != 1 }
	if !slices.ContainsFunc(column.Numbers, isNoTruthValue) {
		return asLabels // Text has no Numbers, so it comes here too.
	}
	if labelName.MatchString(column.Name) && !slices.ContainsFunc(column.Numbers, isFraction) {
		return asLabels
	}
	return asNumbers
}

func valuesAt[K, V any](keys []K, valueOf func(K) V) []V {
	values := make([]V, len(keys))
	for i, key := range keys {
		values[i] = valueOf(key)
	}
	return values
}

// numbersAt returns a column's values at some rows. Text may spell numbers, as very long whole numbers come as text.
func numbersAt(column sdk.Attribute, rows []int64) (_ []float64, err error) {
	values := valuesAt(rows, column.Number)
	for i, row := range rows {
		text := column.Text(row)
		if text == "" {
			continue
		}
		if values[i], err = strconv.ParseFloat(strings.TrimSpace(text), 64); err != nil {
			return nil, sdk.Errorf(sdk.ErrInvalid, "the column %q cannot be coloured as numbers: row %d has the text %.80q", column.Name, row, text)
		}
	}
	return values, nil
}

func (p *painter) colorByNumbers(name string, values []float64) {
	bar := picture.NewColorBar(name, values)
	p.scene.DustColors = make([]color.NRGBA, len(values))
	for i, value := range values {
		p.scene.DustColors[i] = bar.Color(value)
	}
	if slices.ContainsFunc(values, func(x float64) bool { return !math.IsNaN(x) }) {
		p.scene.DustBar = bar
	}
}

// labeller tells of the labels in a column which are absent, which are noise, and what the legend calls each.
type labeller[T cmp.Ordered] struct {
	isAbsent, isNoise func(T) bool
	name              func(T) string
}

var textLabel = labeller[string]{
	isAbsent: func(text string) bool { return text == "" },
	isNoise:  func(string) bool { return false },
	name: func(text string) string {
		oneLine := []rune(strings.NewReplacer("\n", `\n`, "\r", `\r`).Replace(text))
		if len(oneLine) > maxLabelLength {
			return string(oneLine[:maxLabelLength-1]) + "…"
		}
		return string(oneLine)
	},
}

// numberLabel takes -1 for noise, unless the column has other negative labels.
func numberLabel(column sdk.Attribute) labeller[float64] {
	hasNoise := !slices.ContainsFunc(column.Numbers, func(x float64) bool { return x < 0 && x != noiseLabel })
	holdsClusters := strings.Contains(strings.ToLower(column.Name), "cluster")
	isNoise := func(x float64) bool { return hasNoise && x == noiseLabel }
	name := func(x float64) string {
		if isNoise(x) && holdsClusters {
			return "noise (-1)"
		}
		return strconv.FormatFloat(x+0, 'g', 16, 64) // Adding 0 turns -0 into 0.
	}
	return labeller[float64]{isAbsent: math.IsNaN, isNoise: isNoise, name: name}
}

// colorByLabels gives the commonest labels colours of their own, and lists those in the legend in ascending order.
func colorByLabels[T cmp.Ordered](p *painter, labels []T, l labeller[T]) {
	counts := map[T]int{}
	for _, label := range labels {
		if !l.isAbsent(label) && !l.isNoise(label) {
			counts[label]++
		}
	}
	ranked := slices.SortedFunc(maps.Keys(counts), func(a, b T) int {
		return cmp.Or(cmp.Compare(counts[b], counts[a]), cmp.Compare(a, b))
	})
	listed := ranked[:min(len(ranked), picture.DistinctLabels)]
	slices.Sort(listed)
	colors := make(map[T]color.NRGBA, len(ranked))
	for i, label := range ranked {
		colors[label] = picture.LabelColor(i)
	}
	for _, label := range listed {
		p.addKey(l.name(label), colors[label])
	}
	if others := len(ranked) - len(listed); others > 0 {
		p.addKey(fmt.Sprintf("%d more, darker", others), picture.LabelColor(len(listed)))
	}
	if i := slices.IndexFunc(labels, l.isNoise); i >= 0 {
		colors[labels[i]] = picture.Ungrouped
		p.addKey(l.name(labels[i]), picture.Ungrouped)
	}
	p.scene.DustColors = make([]color.NRGBA, len(labels))
	for i, label := range labels {
		p.scene.DustColors[i] = cmp.Or(colors[label], picture.Absent)
	}
}

// addKey adds to the legend what a colour of dust stands for.
func (p *painter) addKey(name string, c color.NRGBA) {
	p.add(picture.Layer{Name: name, Color: c, Size: 4, Dots: []picture.XY{}})
}
