// Command geohost-plugin-balls serves the plugin "balls" to geohost.
package main

import (
	"github.com/geohost/geohost/plugins/balls"
	"github.com/geohost/geohost/sdk/plugin"
)

func main() { plugin.Serve(balls.Plugin()) }
