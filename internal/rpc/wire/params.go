package wire

import (
	"fmt"
	"math"
	"reflect"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

func paramToWire(p sdk.Param) (*pb.Param, error) {
	converted := &pb.Param{
		Name: p.Name, Type: string(p.Type), Doc: p.Doc, Required: p.Required, Choices: p.Choices, Numeric: p.Numeric, OfQueries: p.OfQueries,
	}
	if p.Default == nil {
		return converted, nil
	}
	converted.DefaultValue = valueToWire(asType(p.Type, reflect.ValueOf(p.Default)))
	if converted.DefaultValue == nil {
		return nil, fmt.Errorf("parameter %q has the type %q, which its default %#v does not fit", p.Name, p.Type, p.Default)
	}
	return converted, nil
}

func paramFromWire(p *pb.Param) sdk.Param {
	return sdk.Param{
		Name: p.Name, Type: sdk.ParamType(p.Type), Doc: p.Doc,
		Default: valueFromWire(p.DefaultValue), Required: p.Required, Choices: p.Choices, Numeric: p.Numeric, OfQueries: p.OfQueries,
	}
}

// asType converts a parameter's default value to the Go type that [sdk.Params] uses for want. It returns nil if it cannot.
func asType(want sdk.ParamType, v reflect.Value) any {
	if v.Kind() == reflect.Interface {
		v = v.Elem()
	}
	var number float64
	numeric := v.CanInt() || v.CanUint() || v.CanFloat()
	if numeric {
		number = v.Convert(reflect.TypeFor[float64]()).Float()
	}
	switch {
	case want == sdk.BoolParam && v.Kind() == reflect.Bool:
		return v.Bool()
	case want == sdk.StringParam && v.Kind() == reflect.String:
		return v.String()
	case want == sdk.IntParam && v.CanInt():
		return v.Int()
	case want == sdk.IntParam && numeric && number == math.Trunc(number) && math.Abs(number) < 1<<63:
		return v.Convert(reflect.TypeFor[int64]()).Int()
	case want == sdk.FloatParam && numeric:
		return number
	case want == sdk.FloatsParam && numeric:
		return []float64{number}
	case want == sdk.FloatsParam && v.Kind() == reflect.Slice:
		numbers := make([]float64, v.Len())
		for i := range numbers {
			numbers[i], numeric = asType(sdk.FloatParam, v.Index(i)).(float64)
			if !numeric {
				return nil
			}
		}
		return numbers
	}
	return nil
}

// valueToWire returns nil for a value of a type that [sdk.Params] does not hold.
func valueToWire(value any) *pb.Value {
	switch v := value.(type) {
	case float64:
		return &pb.Value{Value: &pb.Value_FloatValue{FloatValue: v}}
	case []float64:
		return &pb.Value{Value: &pb.Value_FloatsValue{FloatsValue: &pb.Value_Floats{Values: v}}}
	case int64:
		return &pb.Value{Value: &pb.Value_IntValue{IntValue: v}}
	case bool:
		return &pb.Value{Value: &pb.Value_BoolValue{BoolValue: v}}
	case string:
		return &pb.Value{Value: &pb.Value_StringValue{StringValue: text(v)}}
	case sdk.Attribute:
		return &pb.Value{Value: &pb.Value_ColumnValue{ColumnValue: text(v.Name)}}
	case []sdk.Attribute:
		names := mapSlice(v, func(a sdk.Attribute) string { return text(a.Name) })
		return &pb.Value{Value: &pb.Value_ColumnsValue{ColumnsValue: &pb.Value_Names{Names: names}}}
	}
	return nil
}

func valueFromWire(value *pb.Value) any {
	switch v := value.GetValue().(type) {
	case *pb.Value_FloatValue:
		return v.FloatValue
	case *pb.Value_FloatsValue:
		return v.FloatsValue.GetValues()
	case *pb.Value_IntValue:
		return v.IntValue
	case *pb.Value_BoolValue:
		return v.BoolValue
	case *pb.Value_StringValue:
		return v.StringValue
	case *pb.Value_ColumnValue:
		return sdk.Attribute{Name: v.ColumnValue}
	case *pb.Value_ColumnsValue:
		return mapSlice(v.ColumnsValue.GetNames(), func(name string) sdk.Attribute { return sdk.Attribute{Name: name} })
	}
	return nil
}

func paramsToWire(params sdk.Params) (map[string]*pb.Value, error) {
	values := make(map[string]*pb.Value, len(params))
	for name, value := range params {
		if value == nil {
			continue
		}
		values[name] = valueToWire(value)
		if values[name] == nil {
			return nil, sdk.Errorf(sdk.ErrInvalid, "parameter %q is a %T, not a float64, []float64, int64, bool, string or Attribute", name, value)
		}
	}
	return values, nil
}

func paramsFromWire(values map[string]*pb.Value) sdk.Params {
	params := make(sdk.Params, len(values))
	for name, value := range values {
		params[name] = valueFromWire(value)
	}
	return params
}
