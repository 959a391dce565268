package density_test

import (
	"testing"

	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk/sdktest"
)

func TestEveryKindConforms(t *testing.T) {
	sdktest.Run(t, density.Plugin(), sdktest.Options{Trials: 6})
}
