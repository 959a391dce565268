package balls

import (
	"github.com/geohost/geohost/internal/engine/index"
	"github.com/geohost/geohost/internal/engine/quorum"
	"github.com/geohost/geohost/internal/engine/sketch"
	"github.com/geohost/geohost/internal/version"
	"github.com/geohost/geohost/sdk"
)

// Plugin returns the kinds of the plugin "balls".
func Plugin() sdk.Plugin {
	return sdk.Plugin{
		Name:       "balls",
		Version:    version.String(),
		Doc:        "Oracles over balls, with or without weights.",
		Oracles:    []sdk.OracleKind{index.Kind("balls", openIndex), sketch.Kind("balls")},
		Algorithms: []sdk.AlgorithmKind{quorum.Kind()},
	}
}
