package sdk

// ParamType is the type of a parameter's value.
type ParamType string

// The types, each read with the method of [Params] that has its name.
const (
	FloatParam  ParamType = "float"
	FloatsParam ParamType = "floats"
	IntParam    ParamType = "int"
	BoolParam   ParamType = "bool"
	StringParam ParamType = "string"
	// ColumnParam names a column of the user's data, and ColumnsParam one or more. The kind gets their values.
	ColumnParam  ParamType = "column"
	ColumnsParam ParamType = "columns"
)

// Param documents one parameter of a kind.
type Param struct {
	Name string
	Type ParamType
	Doc  string
	// Default is nil or a value of the parameter's type. Any Go number serves for a numeric type.
	// A parameter that names columns has none.
	Default  any
	Required bool
	// Choices, unless nil, lists the values that a [StringParam] may take.
	Choices []string
	// Numeric tells that the columns it names must hold numbers. Text is then refused on the kind's behalf.
	Numeric bool
	// OfQueries tells that they are columns of an algorithm's queries. Otherwise they are the source's: the data
	// that an oracle is opened from, or that lies beneath the kind's first input.
	OfQueries bool
}

// Params holds parameters by name, with defaults filled in. Values are float64,
// []float64, int64, bool, string, Attribute or []Attribute, as the kind declared. The
// methods return the zero value for a parameter that is absent.
type Params map[string]any

// Has reports whether the parameter was given or has a default.
func (p Params) Has(name string) bool { return p[name] != nil }

// Float returns a [FloatParam].
func (p Params) Float(name string) float64 { return param[float64](p, name) }

// Floats returns a [FloatsParam].
func (p Params) Floats(name string) []float64 { return param[[]float64](p, name) }

// Int returns an [IntParam].
func (p Params) Int(name string) int64 { return param[int64](p, name) }

// Bool returns a [BoolParam].
func (p Params) Bool(name string) bool { return param[bool](p, name) }

// String returns a [StringParam].
func (p Params) String(name string) string { return param[string](p, name) }

// Column returns a [ColumnParam].
func (p Params) Column(name string) Attribute { return param[Attribute](p, name) }

// Columns returns a [ColumnsParam], in the order given.
func (p Params) Columns(name string) []Attribute { return param[[]Attribute](p, name) }

func param[T any](p Params, name string) T {
	value, _ := p[name].(T)
	return value
}
