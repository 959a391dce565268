// Command geohost-plugin-points serves the plugin "points" to geohost.
package main

import (
	"github.com/geohost/geohost/plugins/points"
	"github.com/geohost/geohost/sdk/plugin"
)

func main() { plugin.Serve(points.Plugin()) }
