package balls_test

import (
	"testing"

	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/sdk/sdktest"
)

func TestEveryKindConforms(t *testing.T) { sdktest.Run(t, balls.Plugin(), sdktest.Options{Trials: 6}) }
