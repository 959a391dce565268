package wire

import (
	"errors"
	"fmt"
	"math/bits"
	"reflect"
	"strings"

	"github.com/geohost/geohost/internal/rpc/wire/pb"
	"github.com/geohost/geohost/sdk"
)

// text replaces invalid UTF-8, which protobuf refuses in a string and which a name read from a file may hold.
func text(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

func mapSlice[A, B any](list []A, convert func(A) B) (converted []B) {
	for _, item := range list {
		converted = append(converted, convert(item))
	}
	return converted
}

// capabilityToWire converts a single capability. Bit i of the SDK's flags is the protocol's enum value i+1.
func capabilityToWire(c sdk.Capability) pb.Capability { return pb.Capability(bits.Len32(uint32(c))) }

func capabilitiesToWire(set sdk.Capability) (list []pb.Capability) {
	for ; set != 0; set &= set - 1 {
		list = append(list, capabilityToWire(set&-set))
	}
	return list
}

// capabilitiesFromWire converts a list to flags. It ignores values that a newer version of the protocol has added.
func capabilitiesFromWire(list ...pb.Capability) (set sdk.Capability) {
	for _, c := range list {
		if _, known := pb.Capability_name[int32(c)]; known && c > 0 {
			set |= 1 << (c - 1)
		}
	}
	return set
}

func metricToWire(m sdk.Metric) *pb.Metric {
	return &pb.Metric{Name: text(string(m.Name)), SphereRadius: m.SphereRadius}
}

func metricFromWire(m *pb.Metric) sdk.Metric {
	return sdk.Metric{Name: sdk.MetricName(m.GetName()), SphereRadius: m.GetSphereRadius()}
}

func infoToWire(in sdk.Info) *pb.Info {
	details := make(map[string]string, len(in.Details))
	for name, value := range in.Details {
		details[text(name)] = text(value)
	}
	return &pb.Info{
		Kind: in.Kind, Dim: int32(in.Dim), Metric: metricToWire(in.Metric), Min: in.Min, Max: in.Max,
		Columns: mapSlice(in.Columns, text), Size: in.Size, RowSpan: in.RowSpan, Weight: in.Weight,
		Weighted: in.Weighted, Balls: in.Balls, Capabilities: capabilitiesToWire(in.Capabilities),
		Ranks: in.Ranks, MinRank: in.MinRank, MinEps: in.MinEps, Factor: in.Factor,
		Confidence: in.Confidence, Field: text(in.Field), Details: details,
	}
}

func infoFromWire(in *pb.Info) sdk.Info {
	return sdk.Info{
		Kind: in.Kind, Dim: int(in.Dim), Metric: metricFromWire(in.Metric), Min: in.Min, Max: in.Max,
		Columns: in.Columns, Size: in.Size, RowSpan: in.RowSpan, Weight: in.Weight,
		Weighted: in.Weighted, Balls: in.Balls, Capabilities: capabilitiesFromWire(in.Capabilities...),
		Ranks: in.Ranks, MinRank: in.MinRank, MinEps: in.MinEps, Factor: in.Factor,
		Confidence: in.Confidence, Field: in.Field, Details: in.Details,
	}
}

func inputsToWire(in sdk.Inputs) *pb.Inputs {
	const limit = 1<<31 - 1
	return &pb.Inputs{Min: int32(in.Min), Max: int32(min(in.Max, limit)), Need: capabilitiesToWire(in.Need)}
}

func inputsFromWire(in *pb.Inputs) sdk.Inputs {
	return sdk.Inputs{Min: int(in.GetMin()), Max: int(in.GetMax()), Need: capabilitiesFromWire(in.GetNeed()...)}
}

func offerToWire(o sdk.Offer) *pb.Offer {
	return &pb.Offer{Kind: o.Kind, Capabilities: capabilitiesToWire(o.Capabilities), FixedRanks: o.FixedRanks}
}

func offerFromWire(o *pb.Offer) sdk.Offer {
	return sdk.Offer{Kind: o.Kind, Capabilities: capabilitiesFromWire(o.Capabilities...), FixedRanks: o.FixedRanks}
}

// emptyCells maps each column type to the empty cells by which [sdk.AlgorithmKind] declares a column of that type.
var emptyCells = map[pb.Column_Type]sdk.Cells{
	pb.Column_FLOAT64: sdk.Floats{}, pb.Column_INT64: sdk.Ints{}, pb.Column_BOOL: sdk.Bools{}, pb.Column_STRING: sdk.Strings{},
}

// declaredColumnToWire converts a column that a kind declares.
func declaredColumnToWire(c sdk.Column) *pb.Column {
	heading := &pb.Column{Name: text(c.Name)}
	for wireType, cells := range emptyCells {
		if reflect.TypeOf(cells) == reflect.TypeOf(c.Cells) {
			heading.Type = wireType
		}
	}
	return heading
}

func declaredColumnFromWire(c *pb.Column) sdk.Column {
	return sdk.Column{Name: c.Name, Cells: emptyCells[c.Type]}
}

func descriptionToWire(p sdk.Plugin) (*pb.Description, error) {
	var faults []error
	params := func(kind string, list []sdk.Param) []*pb.Param {
		return mapSlice(list, func(param sdk.Param) *pb.Param {
			converted, err := paramToWire(param)
			if err != nil {
				faults = append(faults, fmt.Errorf("kind %q: %w", kind, err))
			}
			return converted
		})
	}
	description := &pb.Description{Name: p.Name, Version: p.Version, Doc: p.Doc}
	for _, k := range p.Oracles {
		description.Oracles = append(description.Oracles, &pb.OracleKind{
			Name: k.Name, Doc: k.Doc, Params: params(k.Name, k.Params), Data: k.Data, Inputs: inputsToWire(k.Inputs),
			Offers: capabilitiesToWire(k.Offers), FixedRanks: k.FixedRanks, Derives: k.Derive != nil, Loads: k.Load != nil,
			AnyMetric: k.AnyMetric, DataColumns: k.DataColumns,
		})
	}
	for _, k := range p.Algorithms {
		description.Algorithms = append(description.Algorithms, &pb.AlgorithmKind{
			Name: k.Name, Doc: k.Doc, Params: params(k.Name, k.Params), Inputs: inputsToWire(k.Inputs),
			Queries: k.Queries, OwnRows: k.OwnRows, Checks: k.Check != nil, Keeps: true,
			AnyMetric: k.AnyMetric, Columns: mapSlice(k.Columns, declaredColumnToWire),
		})
	}
	return description, errors.Join(faults...)
}
