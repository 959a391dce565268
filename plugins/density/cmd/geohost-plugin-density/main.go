// Command geohost-plugin-density serves the plugin "density" to geohost.
package main

import (
	"github.com/geohost/geohost/plugins/density"
	"github.com/geohost/geohost/sdk/plugin"
)

func main() { plugin.Serve(density.Plugin()) }
