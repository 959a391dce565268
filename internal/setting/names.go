package setting

import (
	"strconv"
	"strings"
	"unicode"
)

// Name identifies a setting. There may be up to 64, as a [Message] has a bit for each.
type Name int

// The settings that messages mention.
const (
	Cols Name = iota
	Drop
	Keep
	KeepNeighbor
	WeightCol
	RadiusCol
	By
	Metric
	Box
	Units
	SphereRadius
	InputFormat
	Frame
	SkipInvalid
	Delimiter
	Header
	Decimal
	Encoding
	Filter
	QueryFilter
	QueryCols
	QueryWeightCol
	QueryRadiusCol
	BarePoints
	ExcludeSelf
	Select
	Unmatched
	Probe
	MaxProbes
	MaxCells
	Out
	Format
	NoFormulaGuard
	PluginDir
	PluginTimeout
	Set
	PrintConfig
	Listen
	TLSCert
	TLSKey
	TokenFile
	names
)

// form tells how a setting is written, where its key alone does not.
type form int

const (
	text form = iota
	number
	list
	// boolean is a switch, which messages only ever advise turning on.
	boolean
	// ofQueries is a key of the data that holds the queries. Python puts query_ before it.
	ofQueries
	// notInPython has no argument in Python, so a message there names the pipeline's key.
	notInPython
	// onlyFlag exists only on the command line, so every spelling shows the flag.
	onlyFlag
)

// table has what the command line calls each setting, and its key in a pipeline, which is also its argument in Python.
var table = [names]struct {
	flag, key string
	form      form
}{
	Cols:           {"--cols", "cols", list},
	Drop:           {"--drop", "drop", list},
	Keep:           {"--keep", "keep", list},
	KeepNeighbor:   {"--keep-neighbor", "keep_neighbor", list},
	WeightCol:      {"--weight-col", "weight_col", text},
	RadiusCol:      {"--radius-col", "radius_col", text},
	By:             {"--by", "by", list},
	Metric:         {"--metric", "metric", text},
	Box:            {"--box", "box", text},
	Units:          {"--units", "units", text},
	SphereRadius:   {"--sphere-radius", "sphere_radius", number},
	InputFormat:    {"--input-format", "input_format", text},
	Frame:          {"--frame", "frame", number},
	SkipInvalid:    {"--skip-invalid", "skip_invalid", boolean},
	Delimiter:      {"--delimiter", "delimiter", text},
	Header:         {"--header", "header", text},
	Decimal:        {"--decimal", "decimal", text},
	Encoding:       {"--encoding", "encoding", text},
	Filter:         {"--filter", "filter", text},
	QueryFilter:    {"--query-filter", "filter", ofQueries},
	QueryCols:      {"--query-cols", "cols", ofQueries},
	QueryWeightCol: {"--query-weight-col", "weight_col", ofQueries},
	QueryRadiusCol: {"--query-radius-col", "r_col", text},
	BarePoints:     {"--at and a pipeline's points", "points", notInPython},
	ExcludeSelf:    {"--exclude-self", "exclude_self", boolean},
	Select:         {"--select", "select", list},
	Unmatched:      {"--unmatched", "unmatched", boolean},
	Probe:          {"--probe", "probe", boolean},
	MaxProbes:      {"--max-probes", "max_probes", number},
	MaxCells:       {"--max-cells (the parameter max_cells)", "max_cells", number},
	Out:            {"-o", "out", notInPython},
	Format:         {"--format", "format", notInPython},
	NoFormulaGuard: {"--no-formula-guard (key no_formula_guard)", "no_formula_guard", notInPython},
	PluginDir:      {"--plugin-dir", "plugin_dirs", notInPython},
	PluginTimeout:  {"--plugin-timeout", "plugin_timeout", notInPython},
	Set:            {"--set", "set", text},
	PrintConfig:    {"--print-config", "", onlyFlag},
	Listen:         {"--listen", "", onlyFlag},
	TLSCert:        {"--tls-cert", "", onlyFlag},
	TLSKey:         {"--tls-key", "", onlyFlag},
	TokenFile:      {"--token-file", "", onlyFlag},
}

func (n Name) String() string { return table[n].flag }

// Key returns the last part of the setting's key in a pipeline, or "" if it has none.
func (n Name) Key() string { return table[n].key }

// Message returns the mention of the setting within a sentence.
func (n Name) Message() Message {
	row := table[n]
	key, argument := "`"+row.key+"`", row.key+"="
	switch row.form {
	case boolean:
		argument += "True"
	case ofQueries:
		key, argument = "the queries' "+key, "query_"+argument
	case notInPython:
		argument = "a pipeline's " + key
	case onlyFlag:
		key, argument = row.flag, row.flag
	}
	return n.mention(row.flag, key, argument)
}

// Heading returns the mention that stands before a colon, at the start of a message about the setting.
func (n Name) Heading() Message {
	row := table[n]
	if row.form == ofQueries {
		return n.mention(row.flag, row.key, "query_"+row.key)
	}
	return n.mention(row.flag, row.key, row.key)
}

// To returns the mention of a source's setting with a value, or with several if it takes a list.
func (n Name) To(values ...string) Message {
	row := table[n]
	var inYAML, inPython []string
	for _, value := range values {
		yaml, python := strconv.Quote(value), strconv.Quote(value)
		if isWord(value) {
			yaml = value
		}
		if row.form == number {
			python = value
		}
		inYAML, inPython = append(inYAML, yaml), append(inPython, python)
	}
	yaml, python := strings.Join(inYAML, ", "), strings.Join(inPython, ", ")
	if row.form == list {
		yaml, python = "["+yaml+"]", "["+python+"]"
	}
	return n.mention(row.flag+" "+strings.Join(values, ","), "`"+row.key+": "+yaml+"`", row.key+"="+python)
}

// isWord reports whether a value is only letters, digits and underscores, which YAML takes without quotes.
func isWord(value string) bool {
	isOther := func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return value != "" && !strings.ContainsFunc(value, isOther)
}

func (n Name) mention(flag, key, argument string) Message {
	return Message{text: [spellings]string{flag, key, argument}, mentioned: 1 << n}
}
