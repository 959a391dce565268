package run

import (
	"maps"
	"slices"

	"github.com/geohost/geohost/internal/group"
	"github.com/geohost/geohost/sdk"
)

func isColumnParam(p sdk.Param) bool { return p.Type == sdk.ColumnParam || p.Type == sdk.ColumnsParam }

// paramsOfGroup returns parameters whose columns hold only one group's values: those of its rows, or of the queries at some positions.
func paramsOfGroup(declared []sdk.Param, whole sdk.Params, groups *group.Groups, g int, queries []int32) sdk.Params {
	if !slices.ContainsFunc(declared, isColumnParam) {
		return whole
	}
	part := maps.Clone(whole)
	for _, p := range declared {
		cut := func(a sdk.Attribute) sdk.Attribute {
			if p.OfQueries {
				return sdk.Attribute{Name: a.Name, Numbers: group.Gather(a.Numbers, queries, 1), Texts: group.Gather(a.Texts, queries, 1)}
			}
			return groups.Attribute(a, g)
		}
		switch value := whole[p.Name].(type) {
		case sdk.Attribute:
			part[p.Name] = cut(value)
		case []sdk.Attribute:
			columns := make([]sdk.Attribute, len(value))
			for i, a := range value {
				columns[i] = cut(a)
			}
			part[p.Name] = columns
		}
	}
	return part
}
